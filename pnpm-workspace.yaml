packages:
  - packages/*
  - test
  - test/runtimes
  - bench
  - examples/bookshop
onlyBuiltDependencies:
  - better-sqlite3
  - esbuild
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - bun
  - deno
  - sharp
  - unrs-resolver
  - workerd
  - cpu-features
  - protobufjs
  - ssh2
# The optional peers of the root package are installed only by the workspace packages that use them...
autoInstallPeers: false
# ...and hoisted, so that dist/ finds them as it does in the project of a user.
publicHoistPattern:
  - better-sqlite3
  - pg
  - testcontainers
