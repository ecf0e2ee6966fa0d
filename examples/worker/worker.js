// An edge worker that sums the shipments posted to it. Run `npm run example`, then `npx workerd serve config.capnp`.
import report, { init } from '../../out/report.js';
// Workers may not compile bytes, so the platform hands over a WebAssembly.Module.
import binary from '../../out/report.wasm';

export default {
  async fetch(request) {
    await init(binary);
    try {
      return Response.json(await report({ shipments: await request.json() }));
    } catch (error) {
      return new Response(error.message, { status: 400 });
    }
  },
};
