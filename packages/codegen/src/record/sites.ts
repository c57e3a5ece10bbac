/** Where statements come from. Lines may move without a new record, so a site is known by its code too. */

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { Site } from './queries-file.js';

/** A line such as `.all()` stands in many places, so those before it count too. */
const HASHED_LINES = 3;

export class Sites {
  private readonly hashes = new Map<string, string[]>();

  constructor(private readonly root: string) {}

  private hashesOf(file: string): string[] {
    let hashes = this.hashes.get(file);
    if (!hashes) {
      let lines: string[] = [];
      try {
        lines = readFileSync(resolve(this.root, file), 'utf8').split('\n');
      } catch {
        // A bundler's file may be gone by now.
      }
      let recent: string[] = [];
      hashes = lines.map((line) => {
        const code = line.trim();
        if (!code || /^(\/\/|\/?\*)/.test(code)) return '';
        // A statement of one line is known by that line alone.
        recent = [...(/[;{}]$/.test(recent.at(-1) ?? '') ? [] : recent), code].slice(-HASHED_LINES);
        return createHash('sha256').update(recent.join('\n')).digest('hex').slice(0, 8);
      });
      this.hashes.set(file, hashes);
    }
    return hashes;
  }

  at(path: string, line: number): Site {
    const file = relative(this.root, path).replaceAll('\\', '/');
    return { file, line, hash: this.hashesOf(file)[line - 1] || undefined };
  }

  /** The site as it is now: on the nearest line that has its code. None if no line has. */
  current(site: Site): Site | undefined {
    const lines = this.hashesOf(site.file).flatMap((hash, at) => (hash === site.hash ? at + 1 : []));
    const [line] = lines.sort((a, b) => Math.abs(a - site.line) - Math.abs(b - site.line));
    return line === undefined ? undefined : { ...site, line };
  }
}
