"""`compare FILE READ` prints the first difference between pyarrow's values for FILE and those of the Arrow file READ.
`write FOLDER` makes Arrow files of the types, layouts and codecs that Carbide does not write itself."""

import datetime
import decimal
import sys

import pyarrow as pa
import pyarrow.parquet as pq

types = pa.types
# Enough for some buffers to take more than one LZ4 block.
ROWS = 5000
NANOS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def table_in(path):
    if path.endswith(".parquet"):
        # In nanoseconds, an INT96 far from today would wrap.
        return pq.ParquetFile(path, coerce_int96_timestamp_unit="us").read()
    with open(path, "rb") as file:
        return (pa.ipc.open_file if file.read(6) == b"ARROW1" else pa.ipc.open_stream)(path).read_all()


def plain(scalar):
    """A value in a form that does not depend on its width or layout. Times are microseconds, and floats their digits."""
    kind = scalar.type
    if not scalar.is_valid:
        return None
    if types.is_dictionary(kind) or isinstance(kind, pa.BaseExtensionType):
        return plain(scalar.value)
    if types.is_struct(kind):
        return [(field.name, plain(scalar[at])) for at, field in enumerate(kind)]
    if types.is_map(kind):
        return [(plain(entry[0]), plain(entry[1])) for entry in scalar.values]
    if types.is_nested(kind):
        return [plain(item) for item in scalar.values]
    if types.is_timestamp(kind) or types.is_duration(kind):
        return scalar.value * NANOS[kind.unit] // 1000
    return repr(float(scalar.as_py())) if types.is_floating(kind) else scalar.as_py()


def compare(path, read):
    wanted, found = table_in(path), table_in(read)
    if (wanted.column_names, len(wanted)) != (found.column_names, len(found)):
        return f"{len(found)} rows of {found.column_names}, and not {len(wanted)} of {wanted.column_names}"
    for at, name in enumerate(wanted.column_names):
        for row, pair in enumerate(zip(found.column(at), wanted.column(at))):
            ours, theirs = map(plain, pair)
            if ours != theirs:
                return f"row {row + 1} of {name} is {str(ours)[:200]}, and not {str(theirs)[:200]}"
    return ""


def write(folder):
    def column(kind, *values):
        return pa.array([[*values, None][row % (len(values) + 1)] for row in range(ROWS)], kind)

    words = ["", "short", "é😀 and longer than twelve bytes"]
    columns = [
        pa.nulls(ROWS),
        pa.array([f"row {row * 7919}" for row in range(ROWS)]),
        column(pa.bool_(), True, False),
        *(column(kind, 0, 2**kind.bit_width - 1) for kind in [pa.uint8(), pa.uint16(), pa.uint32(), pa.uint64()]),
        column(pa.int64(), -(2**63), 2**63 - 1),
        column(pa.float16(), 1.5, float("inf")),
        *(column(kind(9, 2), decimal.Decimal("-1.28")) for kind in [pa.decimal32, pa.decimal64, pa.decimal128, pa.decimal256]),
        *(column(kind, *words) for kind in [pa.large_string(), pa.string_view(), pa.binary_view(), pa.large_binary()]),
        column(pa.binary(2), b"\0\xff"),
        column(pa.date64(), datetime.date(1900, 3, 1)),
        *(column(kind, -1, 1234567891) for unit in NANOS for kind in [pa.timestamp(unit, "UTC"), pa.duration(unit)]),
        column(pa.large_list(pa.int8()), [], [1, None]),
        column(pa.list_(pa.string(), 2), ["a", None]),
        column(pa.map_(pa.int32(), pa.struct([("a", pa.string_view())])), [(1, {"a": words[2]}), (2, None)]),
        column(pa.string(), *words).dictionary_encode(),
        column(pa.list_(pa.dictionary(pa.int8(), pa.string())), words),
    ]
    table = pa.table(columns, [f"c{at}" for at in range(len(columns))])
    settings = {"plain": {}, "lz4": {"compression": "lz4"}, "zstd": {"compression": "zstd"}}
    settings["legacy"] = {"use_legacy_format": True, "metadata_version": pa.ipc.MetadataVersion.V4}
    for form, new in {"file": pa.ipc.new_file, "stream": pa.ipc.new_stream}.items():
        for name, options in settings.items():
            with new(f"{folder}/{form}-{name}.arrow", table.schema, options=pa.ipc.IpcWriteOptions(**options)) as out:
                out.write_table(table, max_chunksize=ROWS - 499)
    schema = pa.schema([("word", pa.dictionary(pa.int32(), pa.string()))])
    with pa.ipc.new_stream(f"{folder}/deltas.arrow", schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)) as out:
        for some in [["a", "b"], ["a", "b", "c"], ["z"]]:
            out.write_batch(pa.record_batch([pa.array(some).dictionary_encode()], schema))
    return ""


print({"compare": compare, "write": write}[sys.argv[1]](*sys.argv[2:]))
