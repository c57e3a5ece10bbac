/** Follows docs/tutorial.md block by block, in an empty folder, with the packed package. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { env, run } from './commands.js';
import { lendDriver, pack, ROOT } from './user-project.js';

const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
const blocks = Array.from(page.matchAll(/^```(\w+)\n([\s\S]*?)^```/gm), ([, kind = '', text = '']) => ({ kind, text }));

/** A committer for a machine that has none, and none of its own settings, such as signing. */
const GIT_USER = [
  'GIT_CONFIG_GLOBAL=/dev/null',
  ...['AUTHOR', 'COMMITTER'].flatMap((role) => [`GIT_${role}_NAME=test`, `GIT_${role}_EMAIL=test@example.com`]),
];

/** The first line of a file's block is a comment with its path. `migrate new` has chosen a migration's `<time>`. */
function pathOf(project: string, text: string): string {
  const [start = '', end] = (/^\S+ (\S+)/.exec(text)?.[1] ?? '').split('<time>');
  if (!end) return join(project, start);
  const names = readdirSync(join(project, start)).filter((name) => name.endsWith(end));
  expect(names).toHaveLength(1);
  return join(project, start, ...names);
}

function applyDiff(path: string, diff: string): void {
  let text = readFileSync(path, 'utf8');
  for (const [, before = '', after = ''] of diff.matchAll(/^-(.*)\n\+(.*)/gm)) {
    expect(text).toContain(before);
    text = text.replace(before, after);
  }
  writeFileSync(path, text);
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** Runs a command until the test ends, and waits for its first output. */
async function serve(project: string, command: string, port: number): Promise<void> {
  const child = spawn('bash', ['-c', command], {
    cwd: project,
    env: { ...env, PORT: String(port) },
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => {
    if (child.pid && child.exitCode === null) process.kill(-child.pid);
  });
  expect(String(await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]))).toContain('Listening');
}

test('the commands and files of the tutorial give what it shows', { timeout: 600_000 }, async () => {
  const folder = mkdtempSync(join(tmpdir(), 'sqlgen-tutorial-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const [tarball, port, project] = [await pack(folder), await freePort(), join(folder, 'library')];

  async function follow(commands: string): Promise<string> {
    const isFirst = !existsSync(project);
    const script = commands
      .replace('git+file:///path/to/sqlgen better-sqlite3@12', tarball)
      .replaceAll('npm install', '$& --no-audit --no-fund --prefer-offline')
      .replace(':3000/', `:${port}/`);
    const { code, output } = await run(isFirst ? folder : project, 'env', ...GIT_USER, 'bash', '-ec', script);
    expect(code, `${commands}\n${output}`).toBe(commands.includes('# fails') ? 1 : 0);
    if (isFirst) lendDriver(project, 'better-sqlite3');
    return output;
  }

  let output = '';
  for (const { kind, text } of blocks) {
    if (kind === 'sh' && text.includes('src/main.ts')) await serve(project, text, port);
    else if (kind === 'sh') output = await follow(text);
    else if (kind === 'text') for (const part of text.split(/^\.\.\.$/m)) expect(output).toContain(part.trim());
    else if (kind === 'diff') applyDiff(pathOf(project, text), text);
    else {
      const path = pathOf(project, text);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  }
  expect(blocks.filter(({ kind }) => kind === 'text').length).toBeGreaterThan(2);
});
