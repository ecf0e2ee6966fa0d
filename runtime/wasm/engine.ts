import { RUNTIME_BASE64 } from './binary.js';
import { EngineMemory, outOfMemory } from './memory.js';

let engineInstance: EngineMemory | undefined;

export function runtimeBinary(): Uint8Array<ArrayBuffer> {
  const text = atob(RUNTIME_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** The one engine memory of this thread, made on first use. Queries, decoders and cached tables share it. */
export function sharedEngine(): EngineMemory {
  return (engineInstance ??= new EngineMemory(
    new WebAssembly.Instance(new WebAssembly.Module(runtimeBinary()), { host: { outOfMemory } }).exports,
  ));
}
