"""Runs a pure .wasm file with no JavaScript, through the ABI of docs/abi.md. It needs `pip install wasmtime`.

    carbide compile examples/pure.sql --pure -o out/pure.js
    python3 examples/pure.py out/pure.wasm 2
"""
import itertools
import struct
import sys

from wasmtime import Instance, Module, Store

store = Store()
exports = Instance(store, Module.from_file(store.engine, sys.argv[1]), []).exports(store)
memory = exports["memory"]
assert exports["abi_version"].value(store) == 1


def place(data):
    address = exports["allocate"](store, len(data))
    memory.write(store, data, address)
    return address


def place_numbers(code, values):
    return place(struct.pack(f"<{len(values)}{code}", *values))


def read_numbers(code, address, count):
    layout = struct.Struct(f"<{count}{code}")
    return layout.unpack(memory.read(store, address, address + layout.size))


# A table is its length, then each column's validity, values and bytes. The parameters follow, as a table of one row.
ports = [name.encode() for name in ["Santos", "Busan", "Santos", "Durban"]]
port = [0, place_numbers("i", [0, *itertools.accumulate(map(len, ports))]), place(b"".join(ports))]
tonnes = [place(bytes([0b0111])), place_numbers("i", [420, 75, 60, -1]), 0]  # The last is NULL.
trucks = [0, place_numbers("i", [int(sys.argv[2])]), 0]

output = exports["allocate"](store, 4 + 2 * 12)
code = exports["run"](store, place_numbers("I", [4, *port, *tonnes, 1, *trucks]), output)
if code:
    sys.exit(f"error {code}")

rows, _, offsets, text, validity, values, _ = read_numbers("I", output, 7)
ends = read_numbers("i", offsets, rows + 1)
for row, each in enumerate(read_numbers("d", values, rows)):
    is_valid = not validity or read_numbers("B", validity + row // 8, 1)[0] >> row % 8 & 1
    print(memory.read(store, text + ends[row], text + ends[row + 1]).decode(), each if is_valid else None)
exports["reset"](store)
