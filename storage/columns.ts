/** Checks on the columns of a file. */
import type { Settings } from '../compiler/settings.js';
import { AnalysisException } from '../runtime/errors.js';
import { type DataType, type Field, catalogString } from '../runtime/types/data-type.js';

export function refuseTypes(format: string, fields: readonly Field[], isOdd: (type: DataType) => boolean): void {
  const odd = fields.find(({ type }) => isOdd(type));
  if (!odd) return;
  const message = `${format} cannot hold the column \`${odd.name}\` of the type ${catalogString(odd.type)}.`;
  throw new AnalysisException('UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE', '0A000', message);
}

/** The fields of each struct in the type, outermost first. */
export function structsIn(type: DataType): (readonly Field[])[] {
  if (type.kind === 'array') return structsIn(type.element);
  if (type.kind === 'map') return [...structsIn(type.key), ...structsIn(type.value)];
  return type.kind === 'struct' ? [type.fields, ...type.fields.flatMap((field) => structsIn(field.type))] : [];
}

/** Looks inside nested types too. */
export function refuseRepeats(fields: readonly Field[], { caseSensitive }: Settings): void {
  for (const struct of structsIn({ kind: 'struct', fields })) {
    const seen = new Map<string, string>();
    for (const { name } of struct) {
      const key = caseSensitive ? name : name.toLowerCase();
      if (seen.has(key)) {
        const advice = seen.get(key) === name ? '' : ' To tell them apart by case, set spark.sql.caseSensitive.';
        throw new AnalysisException(
          'COLUMN_ALREADY_EXISTS',
          '42711',
          `There are two columns named \`${name}\`.${advice}`,
        );
      }
      seen.set(key, name);
    }
  }
}
