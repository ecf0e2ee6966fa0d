/** Carbide's modules carry no names, so a profile would show `wasm-function[11]`. This names functions as exported. */
const [HEADER_BYTES, EXPORT_SECTION, FUNCTION_NAMES] = [8, 7, 1];

const leb = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...leb(value >>> 7)]);
const sized = (bytes: readonly number[]): number[] => [...leb(bytes.length), ...bytes];

function withNames(binary: Uint8Array): Uint8Array<ArrayBuffer> {
  let at = HEADER_BYTES;
  const number = (): number => (binary[at] < 128 ? binary[at++] : (binary[at++] & 127) + 128 * number());
  const bytes = (length: number): number[] => [...binary.subarray(at, (at += length))];
  while (at < binary.length && binary[at++] !== EXPORT_SECTION) bytes(number());
  if (at >= binary.length) return Uint8Array.from(binary);
  number();
  const exported = Array.from({ length: number() }, () => ({ name: bytes(number()), kind: number(), index: number() }));
  const functions = new Map(exported.filter(({ kind }) => kind === 0).map(({ index, name }) => [index, name]));
  const entries = [...functions].sort(([a], [b]) => a - b).flatMap(([index, name]) => [...leb(index), ...sized(name)]);
  const section = [...sized([...Buffer.from('name')]), FUNCTION_NAMES, ...sized([...leb(functions.size), ...entries])];
  return Uint8Array.from([...binary, 0, ...sized(section)]);
}

/** Affects every module that this process compiles from now on. */
export function nameWasmFunctions(): void {
  const { Module, instantiate } = WebAssembly;
  WebAssembly.instantiate = new Proxy(instantiate, {
    apply: (_, __, [code, imports]) => instantiate(code instanceof Module ? code : withNames(code), imports),
  });
  WebAssembly.Module = new Proxy(Module, { construct: (_, [binary]) => new Module(withNames(binary)) });
}
