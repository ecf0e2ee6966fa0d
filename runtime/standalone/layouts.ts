/** Columns in Arrow's layouts, as a compiled `.wasm` file takes and gives them. A module holds only those it uses. */
import type { DataType } from '../types/data-type.js';
import type { Exact, Value } from '../types/value.js';
import { decodeValue, encodeValue, encodedBound, readInteger, writeInteger } from '../wasm/codec.js';

export interface ColumnLayout {
  /** The typed array that has this layout, if there is one. */
  readonly Numbers?: new (from: never) => unknown;
  /** The buffers after the validity bitmap: the values, or the offsets and the bytes. */
  pack(values: readonly Value[]): ArrayBufferView[];
  reader(view: DataView, values: number, bytes: number, length: number): (row: number) => Value;
}

export function packBits(values: readonly Value[], isSet: (value: Value) => unknown): Uint8Array {
  const bits = new Uint8Array((values.length + 7) >> 3);
  for (let row = 0; row < values.length; row++) if (isSet(values[row])) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

export function isBitSet(view: DataView, bits: number, row: number): boolean {
  return ((view.getUint8(bits + (row >> 3)) >> (row & 7)) & 1) === 1;
}

export function booleanLayout(): ColumnLayout {
  return {
    pack: (values) => [packBits(values, Boolean)],
    reader: (view, bits) => (row) => isBitSet(view, bits, row),
  };
}

type NumberArray = ArrayBufferView & Record<number, number>;

export function numberLayout(Numbers: new (from: never, at?: number, length?: number) => NumberArray): ColumnLayout {
  return {
    Numbers,
    pack(values) {
      const numbers = new Numbers((values instanceof Numbers ? values : values.length) as never);
      // The constructor is slow on a plain array.
      if (Array.isArray(values))
        for (let row = 0; row < values.length; row++) numbers[row] = (values[row] ?? 0) as number;
      return [numbers];
    },
    reader(view, values, _, length) {
      const numbers = new Numbers(view.buffer as never, values, length);
      return (row) => numbers[row];
    },
  };
}

/** Integers of 8 or 16 bytes. */
export function wideLayout(width: number): ColumnLayout {
  return {
    pack(values) {
      const view = new DataView(new ArrayBuffer(values.length * width));
      values.forEach((value, row) => value && writeInteger(view, row * width, width, value as Exact));
      return [view];
    },
    reader: (view, values) => (row) => readInteger(view, values + row * width, width),
  };
}

function variableLayout(
  bound: (value: never) => number,
  write: (bytes: Uint8Array, at: number, value: never) => number,
  read: (view: DataView, at: number, length: number) => Value,
): ColumnLayout {
  return {
    pack(values) {
      const offsets = new Int32Array(values.length + 1);
      let [room, end] = [0, 0];
      for (const value of values) if (value) room += bound(value as never);
      const bytes = new Uint8Array(room);
      for (let row = 0; row < values.length; row++) {
        if (values[row]) end += write(bytes, end, values[row] as never);
        offsets[row + 1] = end;
      }
      return [offsets, bytes.subarray(0, end)];
    },
    reader(view, values, bytes, length) {
      const offsets = new Int32Array(view.buffer, values, length + 1);
      return (row) => read(view, bytes + offsets[row], offsets[row + 1] - offsets[row]);
    },
  };
}

export function textLayout(): ColumnLayout {
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder('utf-8', { ignoreBOM: true })];
  return variableLayout(
    (text: string) => 3 * text.length,
    (bytes, at, text: string) => {
      // A call into the encoder costs more than copying a short string.
      for (let index = 0; index < text.length; index++) {
        const unit = text.charCodeAt(index);
        if (unit > 127 || text.length > 64) return encoder.encodeInto(text, bytes.subarray(at)).written;
        bytes[at + index] = unit;
      }
      return text.length;
    },
    (view, at, length) => decoder.decode(new Uint8Array(view.buffer, at, length)),
  );
}

/** Binaries, and nested values as the engine encodes them. */
export function encodedLayout(type: DataType): ColumnLayout {
  return variableLayout(
    (value) => encodedBound(value, type),
    (bytes, at, value) => encodeValue(new DataView(bytes.buffer), at, value, type),
    (view, at, length) => decodeValue(view, at, length, type),
  );
}
