import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type DatabaseTarget, openDatabase } from '@sqlgen/drivers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { isMysql, sleepSql, statementsFor } from '../drivers/executors.js';
import { serverEngines, startOwnServer, urlWith } from '../support/engines.js';

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

// MySQL 5.7 adds nothing here: TLS is settled by the driver before the two engines differ.
describe.skipIf(!hasOpenssl).each(serverEngines.filter(({ name }) => name !== 'mysql'))('$name', (engine) => {
  const { run } = statementsFor(engine);
  let server: Awaited<ReturnType<typeof startOwnServer>>;
  const file = (name: string) => join(server.folder, name);

  function certify(name: string, host: string) {
    const curve = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1'];
    const files = ['-keyout', file(`${name}.key`), '-out', file(`${name}.pem`)];
    const subject = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=${host}`];
    execFileSync('openssl', ['req', '-x509', '-nodes', '-days', '2', ...curve, ...files, ...subject], {
      stdio: 'ignore',
    });
    const { uid, gid } = statSync(server.folder);
    chownSync(file(`${name}.key`), uid, gid);
    chmodSync(file(`${name}.key`), 0o600);
  }

  function serveAs(name: string) {
    const [cert, key] = [file(`${name}.pem`), file(`${name}.key`)];
    return server.restart(
      isMysql(engine)
        ? [`--ssl-cert=${cert}`, `--ssl-key=${key}`]
        : ['--ssl=on', `--ssl_cert_file=${cert}`, `--ssl_key_file=${key}`],
    );
  }

  async function isEncrypted(target: DatabaseTarget) {
    const { executor } = await openDatabase(target);
    const sql = isMysql(engine)
      ? "show status like 'Ssl_version'"
      : 'select 1, version from pg_stat_ssl where pid = pg_backend_pid()';
    const { rows } = await run(executor, sql).finally(() => executor.close());
    return String(rows[0]?.[1]).startsWith('TLS');
  }
  const withQuery = (query: string) => isEncrypted(urlWith(server.url, query));

  beforeAll(async () => {
    server = await startOwnServer(engine, engine.dialect === 'mysql' ? ['--tls-version='] : []);
    certify('right', 'IP:127.0.0.1');
    certify('other', 'DNS:localhost');
  });
  afterAll(() => server.stop());

  it('refuses a server without TLS, however TLS was asked for', async () => {
    for (const query of [
      'ssl=true',
      'ssl-mode=REQUIRED',
      'sslmode=verify-full',
      'sslmode=prefer',
      'sslrootcert=system',
      'sslaccept=accept_invalid_certs',
      ...(isMysql(engine) ? ['useSSL=true'] : ['channel_binding=require']),
      `ssl-ca=${file('right.pem')}`,
    ]) {
      await expect(withQuery(query)).rejects.toThrow(/does not support (secure|SSL)/);
    }
    expect(await withQuery('sslmode=disable')).toBe(false);
  });

  it('connects through a socket', async () => {
    const socket = isMysql(engine) ? file('socket') : file(`.s.PGSQL.${server.port}`);
    expect(await isEncrypted({ url: server.url, port: 1, socket })).toBe(false);
  });

  it('encrypts, and checks the certificate as asked', async () => {
    await serveAs('right');
    const ca = readFileSync(file('right.pem'));
    expect(await withQuery('ssl-mode=REQUIRED')).toBe(true);
    expect(await withQuery(`sslmode=verify-full&sslrootcert=${file('right.pem')}`)).toBe(true);
    expect(await isEncrypted({ url: server.url, ssl: { ca } })).toBe(true);
    expect(await withQuery('sslaccept=accept_invalid_certs')).toBe(true);
    expect(await withQuery(`sslaccept=strict&sslcert=${file('right.pem')}`)).toBe(true);
    const strict = ['ssl=true', 'sslmode=verify-full', 'sslrootcert=system', 'sslmode=require&sslaccept=strict'];
    for (const query of [...strict, `sslmode=require&sslrootcert=${file('other.pem')}`]) {
      await expect(withQuery(query)).rejects.toThrow(/self.signed certificate/);
    }
  });

  it.runIf(engine.dialect === 'postgres')(
    'binds the channel when the URL requires it, or does not log in',
    async () => {
      const required = 'sslmode=require&channel_binding=require';
      expect(await withQuery(required)).toBe(true);
      for (const method of ['password', 'trust', 'scram-sha-256']) {
        writeFileSync(file('data/pg_hba.conf'), `host all all 127.0.0.1/32 ${method}\n`);
        await serveAs('right');
        if (method !== 'scram-sha-256') await expect(withQuery(required)).rejects.toThrow(/has no channel binding/);
        expect(await withQuery('sslmode=require&channel_binding=prefer')).toBe(true);
      }
      const unbound = { url: urlWith(server.url, required), driverOptions: { enableChannelBinding: false } };
      await expect(isEncrypted(unbound)).rejects.toThrow(/has no channel binding/);
    },
  );

  it('takes its password from a function over TLS', async () => {
    const password = async () => new URL(server.url).password;
    expect(await isEncrypted({ url: server.url, password, ssl: { ca: readFileSync(file('right.pem')) } })).toBe(true);
  });

  it('stops a statement over TLS, and keeps its connection', async () => {
    const { executor } = await openDatabase(urlWith(server.url, `ssl-ca=${file('right.pem')}`));
    await executor.transaction(async (tx) => {
      const slow = tx.transaction((inner) => run(inner, sleepSql(engine), [], { timeout: 30 }));
      await expect(slow).rejects.toMatchObject({ kind: 'timeout' });
    });
    await executor.close();
  });

  it('refuses a trusted certificate of another host, unless only the CA is to be checked', async () => {
    await serveAs('other');
    await expect(withQuery(`ssl-ca=${file('other.pem')}`)).rejects.toThrow(/does not match certificate/);
    expect(await withQuery(`ssl-mode=VERIFY_CA&ssl-ca=${file('other.pem')}`)).toBe(true);
  });
});
