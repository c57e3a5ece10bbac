import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '@sqlgen/migrate';

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Removes what a killed pull left behind. */
function sweep(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\.sqlgen-(\d+)-.*\.tmp$/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
  }
}

/** Every file is on disk in full before the first takes its name, so a failure or a kill leaves none half written. */
export function writeFiles(folder: string, files: Readonly<Record<string, string>>): void {
  const draft = (name: string) => join(folder, `.sqlgen-${process.pid}-${name}.tmp`);
  const names = Object.keys(files);
  try {
    mkdirSync(folder, { recursive: true });
    sweep(folder);
    for (const [name, text] of Object.entries(files)) writeFileSync(draft(name), text, { flush: true });
    for (const name of names) renameSync(draft(name), join(folder, name));
  } catch (error) {
    for (const path of names.map(draft)) if (existsSync(path)) rmSync(path);
    throw fileError('write', folder, error);
  }
}
