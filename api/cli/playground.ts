/** `carbide playground`. */
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { UsageError, withPath } from './options.js';
import { playgroundFiles } from './playground-files.js';

const LOOPBACK = '127.0.0.1';

function writeSite(folder: string): void {
  for (const [name, content] of playgroundFiles()) {
    const path = join(folder, name);
    withPath('write', path, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content());
    });
  }
  console.error(`Wrote the playground to ${folder}`);
}

async function serve(port: number): Promise<void> {
  const files = playgroundFiles();
  const server = createServer(({ url = '' }, response) => {
    const name = url.split('?')[0].slice(1) || 'index.html';
    const content = files.get(name)?.();
    const type = `text/${name.endsWith('.js') ? 'javascript' : 'html'}; charset=utf-8`;
    response.writeHead(content === undefined ? 404 : 200, { 'content-type': type }).end(content ?? 'Not found');
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new UsageError(`Cannot listen on port ${port}: ${code === 'EADDRINUSE' ? 'it is in use' : message}.`);
  });
  console.log(`The playground is at http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`);
}

export async function playground({ port = '0', output }: { port?: string; output?: string }): Promise<void> {
  if (!/^\d+$/.test(port) || Number(port) > 65535)
    throw new UsageError(`--port takes a number up to 65535, not '${port}'.`);
  return output === undefined ? serve(Number(port)) : writeSite(output);
}
