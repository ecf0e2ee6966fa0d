import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';

export const HOST = '127.0.0.1';

/** Listens on loopback until the test ends, and gives the port. */
export async function listen(t, server) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => undefined)));
  t.teardown(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, HOST), 'listening');
  return server.address().port;
}

/**
 * Stands before the server at `port`. `proxy.cuts(direction, bytes)` says whether to lose those bytes, and the
 * connection with them; the direction is 'up' or 'down'. With `tls`, it is a TLS front.
 */
export async function proxyTo(t, port, tls) {
  const proxy = { cuts: () => false, cutCount: 0 };
  function relay(client) {
    const server = connect(port, HOST);
    const cut = () => [client, server].forEach((socket) => socket.destroy());
    for (const [direction, from, to] of [
      ['up', client, server],
      ['down', server, client],
    ]) {
      from.setNoDelay().on('error', cut).on('close', cut);
      to.on('drain', () => from.resume());
      from.on('data', (bytes) => {
        if (!proxy.cuts(direction, bytes)) return void (to.write(bytes) || from.pause());
        proxy.cutCount++;
        cut();
      });
    }
  }
  proxy.port = await listen(t, tls ? createTlsServer({ ...tls, ALPNProtocols: ['h2'] }, relay) : createServer(relay));
  return proxy;
}
