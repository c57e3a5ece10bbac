# Copy to .github/workflows/. It fails a pull request whose migrations would break the code that is deployed, or block
# writes to a table, with a note on each line at fault. It uses throwaway servers only.
name: Deploy check

on: pull_request

permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          # The deployed revision must be in the clone.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      # With testcontainers, the throwaway servers run in the runner's Docker.
      - run: npm install --no-save testcontainers
      # Runs the tests, and fails if src/db/queries.json is not what they send.
      - run: npx sqlgen record --check -- npm test
      - run: npx sqlgen verify --deployed "origin/$GITHUB_BASE_REF" --fail-on locks --format github
