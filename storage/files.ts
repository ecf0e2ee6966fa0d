/** What formats read from, wherever the bytes live. */

export interface InputFile {
  /** As messages show it. */
  readonly name: string;
  readonly size: number;
  open(): Promise<OpenFile>;
}

export interface OpenFile {
  /**
   * Fills `target` with the bytes from `position` on. It is a function because engine memory may grow during a wait,
   * which detaches every view of it.
   */
  read(position: number, target: () => Uint8Array): Promise<void>;
  close(): void;
}

export async function readRange(file: OpenFile, position: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  await file.read(position, () => bytes);
  return bytes;
}

export async function withOpen<T>(file: InputFile, use: (open: OpenFile) => Promise<T>): Promise<T> {
  const open = await file.open();
  try {
    return await use(open);
  } finally {
    open.close();
  }
}
