/** BINARY values, which are strings with one character a byte. */

export function bytesToBinary(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 4096) binary += String.fromCharCode(...bytes.subarray(at, at + 4096));
  return binary;
}

export function binaryToBytes(binary: string): Uint8Array {
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

export function encodeUtf8(text: string): string {
  return isAscii(text) ? text : bytesToBinary(new TextEncoder().encode(text));
}

export function decodeUtf8(binary: string): string {
  return isAscii(binary) ? binary : new TextDecoder('utf-8', { ignoreBOM: true }).decode(binaryToBytes(binary));
}

export function hexOfBinary(binary: string, separator = ''): string {
  const digits = Array.from(binary, (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0'));
  return digits.join(separator).toUpperCase();
}
