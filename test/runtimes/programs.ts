import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder of one of this folder's dependencies. */
export const installed = (name: string) =>
  realpathSync(fileURLToPath(new URL(`node_modules/${name}`, import.meta.url)));

/** Bun and Deno are installed without their scripts, so each binary is still in the package for this platform. */
function binary(name: string, scope: string): string {
  const folder = join(installed(name), '..', scope);
  const variants = readdirSync(folder).filter((each) => !each.includes('musl'));
  const [variant = ''] = variants.sort((a, b) => a.length - b.length);
  return join(folder, variant, name === 'bun' ? 'bin/bun' : name);
}

export const bun = () => binary('bun', '@oven');
export const deno = () => binary('deno', '@deno');
