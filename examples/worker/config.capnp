using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [(name = "main", worker = .worker)],
  sockets = [(name = "http", address = "127.0.0.1:8787", http = (), service = "main")],
);

const worker :Workerd.Worker = (
  compatibilityDate = "2025-01-01",
  modules = [
    (name = "examples/worker/worker.js", esModule = embed "worker.js"),
    (name = "out/report.js", esModule = embed "../../out/report.js"),
    (name = "out/report.wasm", wasm = embed "../../out/report.wasm"),
  ],
);
