import { FAST_INNODB, WITHOUT_TLS } from '../local/mysql.js';
import { FAST_POSTGRES } from '../local/postgres.js';
import type { ServerDialect } from '../throwaway/database.js';

/** How to run one engine from its official image. */
export interface Image {
  readonly name: string;
  readonly port: number;
  readonly args: readonly string[];
  environment(password: string): Record<string, string>;
  /** Each image first runs a server without TCP to set itself up. This matches only the final one. */
  readonly ready: { readonly line: RegExp; readonly times: number };
  url(password: string, address: string): string;
}

const mysqlImage = (scheme: string, name: string, query = ''): Image => ({
  name,
  port: 3306,
  args: [...FAST_INNODB, '--character-set-server=utf8mb4'],
  // MariaDB's image reads these names too.
  environment: (password) => ({ MYSQL_ROOT_PASSWORD: password, MYSQL_DATABASE: 'test' }),
  ready: { line: /Version: .* port: 3306\b/, times: 1 },
  url: (password, address) => `${scheme}://root:${password}@${address}/test${query}`,
});

export const IMAGES: Readonly<Record<ServerDialect, Image>> = {
  mysql: mysqlImage('mysql', 'mysql:8.4', WITHOUT_TLS),
  mariadb: mysqlImage('mariadb', 'mariadb:11.4'),
  postgres: {
    name: 'postgres:17',
    port: 5432,
    args: ['postgres', ...FAST_POSTGRES],
    environment: (password) => ({ POSTGRES_PASSWORD: password }),
    ready: { line: /database system is ready to accept connections/, times: 2 },
    url: (password, address) => `postgres://postgres:${password}@${address}/postgres`,
  },
};
