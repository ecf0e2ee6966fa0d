/** The `.d.ts` file of a compiled module. */
import { type OptionalKind, Project, type PropertySignatureStructure } from 'ts-morph';
import type { DataType, Field } from '../../runtime/types/data-type.js';
import { quote } from '../emit/js/syntax.js';

export interface ModuleShape {
  /** For each table, the columns that the query reads. */
  readonly tables: ReadonlyMap<string, readonly Field[]>;
  readonly parameters: readonly Field[];
  readonly result: readonly Field[];
  readonly bigint: boolean;
  readonly isAsync: boolean;
}

const key = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : quote(name));

function typeText(type: DataType, nullable: boolean, isInput: boolean, bigint: boolean): string {
  if (nullable) return `${typeText(type, false, isInput, bigint)} | null`;
  const part = (inner: DataType, mayBeNull: boolean): string => typeText(inner, mayBeNull || isInput, isInput, bigint);
  switch (type.kind) {
    case 'void':
      return 'never';
    case 'boolean':
    case 'string':
      return type.kind;
    case 'bigint':
      return isInput ? 'number | bigint' : bigint ? 'bigint' : 'number';
    case 'dayTime':
      return 'number | bigint';
    case 'decimal':
      return isInput ? 'Decimal | number | string' : 'Decimal';
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      return isInput ? 'Date | string' : 'Date';
    case 'binary':
      return 'Uint8Array';
    case 'interval':
      return '{ months: number; days: number; microseconds: number | bigint }';
    case 'array':
      return `${isInput ? 'ReadonlyArray' : 'Array'}<${part(type.element, type.containsNull)}>`;
    case 'map':
      return `Map<${typeText(type.key, false, isInput, bigint)}, ${part(type.value, type.valueContainsNull)}>`;
    case 'struct':
      return `{ ${type.fields.map((field) => `${key(field.name)}: ${part(field.type, field.nullable)}`).join('; ')} }`;
    default:
      return 'number';
  }
}

export function declarations({ tables, parameters, result, bigint, isAsync }: ModuleShape): string {
  const file = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true }).createSourceFile('module.d.ts');
  const properties = (fields: readonly Field[], isInput: boolean): OptionalKind<PropertySignatureStructure>[] =>
    fields.map(({ name, type, nullable }) => ({
      name: key(name),
      type: typeText(type, nullable, isInput, bigint),
    }));
  const rowType = (fields: readonly Field[]): string =>
    `{ ${properties(fields, true)
      .map(({ name, type }) => `${name}: ${type as string}`)
      .join('; ')} }`;

  file.addInterface({
    name: 'Decimal',
    isExported: true,
    docs: ['An exact decimal number: `unscaled` divided by ten to the power of `scale`.'],
    properties: [
      { name: 'unscaled', type: 'bigint', isReadonly: true },
      { name: 'scale', type: 'number', isReadonly: true },
    ],
    methods: Object.entries({ toString: 'string', toJSON: 'string', valueOf: 'number' }).map(([name, returnType]) => ({
      name,
      returnType,
    })),
  });
  file.addTypeAlias({
    name: 'Table',
    isExported: true,
    docs: ['Row objects, an object of columns, or an Arrow table.'],
    typeParameters: ['T'],
    type: 'readonly T[] | { readonly [K in keyof T]: ArrayLike<T[K]> } | { numRows: number; getChild(name: never): unknown }',
  });
  file.addInterfaces([
    {
      name: 'Tables',
      isExported: true,
      properties: [...tables].map(([name, fields]) => ({ name: key(name), type: `Table<${rowType(fields)}>` })),
    },
    { name: 'Params', isExported: true, properties: properties(parameters, true) },
    { name: 'Row', isExported: true, properties: properties(result, false) },
  ]);
  file
    .addFunction({
      name: 'run',
      isDefaultExport: true,
      parameters: [
        { name: 'tables', type: 'Tables', hasQuestionToken: tables.size + parameters.length === 0 },
        { name: 'params', type: 'Params', hasQuestionToken: parameters.length === 0 },
      ],
      returnType: isAsync ? 'Promise<Row[]>' : 'Row[]',
    })
    .removeBody();
  file.formatText({ indentSize: 2 });
  return file.getFullText();
}
