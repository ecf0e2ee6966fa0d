"""Drives the shell through a real terminal: `python3 test/cli/shell.py`. It needs a pty, so `npm test` leaves it out."""

import os
import pty
import re
import select
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENDLESS = "SELECT max(id % 7) FROM range(10000000000000);\r"
CTRL_C, CTRL_D, UP = "\x03", "\x04", "\x1b[A"
# The wait from Ctrl-C to the next prompt is printed. On a quiet machine, set this to hold it to a limit.
CANCEL_SECONDS = float(os.environ.get("CANCEL_SECONDS", "inf"))


class Shell:
    def __init__(self, history, *options):
        self.unread = b""
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            environment = dict(os.environ, CARBIDE_HISTORY=history, TERM="xterm")
            warehouse = ["--warehouse", str(Path(history).with_name("warehouse"))]
            os.execvpe("node", ["node", str(ROOT / "dist/bundle/cli.js"), *warehouse, *options], environment)
        self.expect("carbide> ")

    def expect(self, pattern):
        """Gives the output up to the end of the pattern."""
        deadline = time.monotonic() + 60
        while not (found := re.search(pattern.encode(), self.unread)):
            if not select.select([self.terminal], [], [], max(0, deadline - time.monotonic()))[0]:
                raise AssertionError(f"No {pattern!r} in {self.unread!r}")
            self.unread += os.read(self.terminal, 65536)
        seen, self.unread = self.unread[: found.end()], self.unread[found.end() :]
        return seen.decode()

    def type(self, keys, until=r"Time: \d+\.\d+ s[\s\S]*carbide> "):
        os.write(self.terminal, keys.encode())
        return self.expect(until)

    def leave(self):
        os.write(self.terminal, CTRL_D.encode())
        status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        os.close(self.terminal)
        return status


class ShellTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.history = str(Path(folder.name, "history"))

    def test_statements_span_lines_and_come_back_whole(self):
        shell = Shell(self.history)
        shell.type("SELECT 'a;b' AS text,\r", until="       > ")
        table = shell.type("'東京' AS city;\r")
        self.assertIn("|text|city|\r\n+----+----+\r\n|a;b |東京|", table)
        self.assertIn("|a;b |", shell.type(UP + "\r"))
        self.assertEqual(shell.leave(), 0)
        later = Shell(self.history)
        self.assertIn("|a;b |", later.type(UP + "\r"))
        later.leave()

    def test_a_semicolon_in_a_quote_or_a_comment_ends_nothing(self):
        shell = Shell(self.history, "--format", "json")
        for line in ["SELECT 1 AS n, -- one;\r", "'x;\r", "y' AS s /* two;\r"]:
            self.assertNotIn("Time", shell.type(line, until="       > "))
        self.assertIn('{"n":1,"s":"x;\\ny"}', shell.type("*/;\r"))
        shell.leave()

    def test_names_are_completed(self):
        shell = Shell(self.history, "--table", f"shipments={ROOT / 'examples/shipments.csv'}")
        shell.type("CREATE TEMP VIEW v AS SELECT 42 AS quixotic;\r")
        for start, word in [("sele", "select"), (" quix", "quixotic"), (" FROM v, shipm", "shipments")]:
            shell.type(start, until=start.split()[-1])
            shell.type("\t", until=word[len(start.split()[-1]) :])
        self.assertIn("|42 ", shell.type(" LIMIT 1;\r"))
        shell.leave()

    def test_errors_and_dropped_input_leave_the_shell_running(self):
        shell = Shell(self.history)
        shell.type("SELECT nope;\r", until=r"UNRESOLVED_COLUMN[\s\S]*carbide> ")
        shell.type("SELECT (\r", until="       > ")
        shell.type("1 +" + CTRL_C, until=r"\^C[\s\S]*carbide> ")
        self.assertIn("only showing top 1000 rows", shell.type("SELECT * FROM range(100000000000);\r"))
        self.assertEqual(shell.leave(), 0)

    def test_ctrl_c_cancels_only_the_query(self):
        for target in ["js", "wasm"]:
            shell = Shell(self.history, "--target", target)
            shell.type("SELECT id FROM range(1);\r")
            for statement in [ENDLESS, f"CREATE TABLE t AS {ENDLESS.replace(') FROM', ') AS m FROM')}"]:
                shell.type(statement, until=r"\[[#.]+\] \d+%")
                start = time.monotonic()
                shell.type(CTRL_C, until=r"Cancelled\.[\s\S]*carbide> ")
                waited = time.monotonic() - start
                print(f"{target}: cancelled in {waited * 1000:.0f} ms")
                self.assertLess(waited, CANCEL_SECONDS)
                self.assertIn("|42 ", shell.type("SELECT 6 * 7;\r"))
            self.assertEqual(shell.leave(), 0)


unittest.main()
