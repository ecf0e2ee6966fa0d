/** What `df.write` asks for, as the protocol's command. */
import type { TableRequest, WriteRequest } from '../session/backend.js';
import type { Message } from './messages/index.js';

const MODES = { append: 1, overwrite: 2, errorifexists: 3, ignore: 4 };
const METHODS = { saveAsTable: 1, insertInto: 2 };

export function writeCommand(input: Message, request: WriteRequest | TableRequest): Message {
  const { format, mode, partitionBy } = request;
  const { path, ...others } = Object.fromEntries(request.options);
  const target =
    'table' in request
      ? {
          table: { name: request.table, method: METHODS[request.method] },
          options: Object.fromEntries(request.options),
        }
      : { path, options: others };
  return { write: { input, format, mode: MODES[mode], partitionBy, ...target } };
}
