import type { DataType } from '../../runtime/types/data-type.js';

export function withNullableParts(type: DataType): DataType {
  if (type.kind === 'array') return { ...type, element: withNullableParts(type.element), containsNull: true };
  if (type.kind === 'map') return { ...type, value: withNullableParts(type.value), valueContainsNull: true };
  if (type.kind !== 'struct') return type;
  return {
    ...type,
    fields: type.fields.map((field) => ({ ...field, type: withNullableParts(field.type), nullable: true })),
  };
}
