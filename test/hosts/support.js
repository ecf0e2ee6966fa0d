import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export const CARBIDE = resolve('dist/bundle/cli.js');
export const HOSTS = resolve('.cache/hosts');

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };

/** A package that scripts/check-hosts has installed. */
export const installed = (name) => import(pathToFileURL(createRequire(join(HOSTS, 'package.json')).resolve(name)));

export const node = (cwd, ...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Serves a folder on loopback until the test ends, and gives its URL. */
export async function serve(t, folder, headers = {}) {
  const server = createServer(async ({ url }, response) => {
    const path = join(folder, new URL(url, 'file:').pathname);
    const content = await readFile(path).catch(() => undefined);
    response
      .writeHead(content ? 200 : 404, { 'content-type': TYPES[extname(path)] ?? 'text/plain', ...headers })
      .end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A page in a browser of its own, which can look up no name, and the errors that its scripts leave uncaught. */
export async function openPage(t) {
  const { launch } = await installed('puppeteer-core');
  const args = ['--no-sandbox', '--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  const browser = await launch({ executablePath: process.env.CHROMIUM, args, pipe: true, timeout: 90_000 });
  t.after(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', ({ message }) => errors.push(message));
  page.setDefaultTimeout(90_000);
  await page.setViewport({ width: 1440, height: 900 });
  return { page, errors, textOf: (selector) => page.$eval(selector, (element) => element.innerText) };
}
