import { randomBytes } from 'node:crypto';
import { ConnectionError } from '@sqlgen/core';
import {
  DEFAULT_TIMEOUT,
  type ServerDialect,
  type StartOptions,
  type ThrowawayDatabase,
  throwaway,
} from '../throwaway/database.js';
import { IMAGES } from './images.js';

type Testcontainers = typeof import('testcontainers');

export type Docker = { readonly library: Testcontainers } | { readonly library?: undefined; readonly advice: string };

export async function findDocker(): Promise<Docker> {
  const library = await import('testcontainers').catch(() => undefined);
  if (!library) return { advice: 'It needs testcontainers: `npm install -D testcontainers@11`.' };
  try {
    await library.getContainerRuntimeClient();
    return { library };
  } catch {
    return { advice: 'No Docker engine answers: start one, or set DOCKER_HOST.' };
  }
}

/** Testcontainers' reaper removes the container if this process dies before `stop`. */
export async function startContainer(
  library: Testcontainers,
  dialect: ServerDialect,
  options: StartOptions,
): Promise<ThrowawayDatabase> {
  const image = IMAGES[dialect];
  const name = options.image ?? image.name;
  const password = randomBytes(12).toString('hex');
  const { host } = (await library.getContainerRuntimeClient()).info.containerRuntime;
  const onThisMachine = host === 'localhost' || host === '127.0.0.1';

  class DatabaseContainer extends library.GenericContainer {
    // Docker publishes on every address unless told otherwise. A remote engine's loopback would be out of reach.
    protected override async beforeContainerCreated(): Promise<void> {
      if (!onThisMachine) return;
      this.hostConfig.PortBindings = { [`${image.port}/tcp`]: [{ HostIp: '127.0.0.1', HostPort: '0' }] };
    }
  }

  try {
    const container = await new DatabaseContainer(name)
      .withEnvironment(image.environment(password))
      .withCommand([...image.args])
      .withExposedPorts(image.port)
      .withWaitStrategy(library.Wait.forLogMessage(image.ready.line, image.ready.times))
      .withStartupTimeout(options.timeout ?? DEFAULT_TIMEOUT)
      .start();
    const address = `${onThisMachine ? '127.0.0.1' : host}:${container.getMappedPort(image.port)}`;
    return throwaway(image.url(password, address), async () => void (await container.stop()));
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).replaceAll(password, '***');
    throw new ConnectionError(`The image ${name} did not start: ${reason}`, { cause });
  }
}
