"""Stands in for the page: holds the cells, and asks the kernel to run them."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

from publish import ROOT


@contextmanager
def process(role, folder):
    """Gives a function that makes a request of tests/kernel/process.py."""
    with subprocess.Popen(
        [sys.executable, "-m", "tests.kernel.process", role],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        text=True,
    ) as child:

        def ask(*request):
            print(json.dumps(request), file=child.stdin, flush=True)
            return json.loads(child.stdout.readline())

        try:
            yield ask
        finally:
            child.kill()


class Ran:
    """One Run: its `outcome`, the cells whose code it `executed`, and what it shows."""

    def __init__(self, outcome, reports):
        self.outcome, self.reports = outcome, reports
        self.executed = [r["cell"] for r in self.of("step") if not r["importing"]]
        self.displays = [report["data"] for report in self.of("display")]
        self.notes = [report["text"] for report in self.of("note")]
        self.printed = "".join(report["text"] for report in self.of("stdout"))
        plain = [data.get("text/plain", "") for data in self.displays]
        self.text = "".join([self.printed, *plain, outcome.get("text", "")]).strip()

    def of(self, kind):
        return [report for report in self.reports if report["kind"] == kind]


class Page:
    def __init__(self, ask, book, solutions=()):
        """`book` is the cells' code: a list, or a dictionary by id."""
        self.ask, self.solutions = ask, solutions
        self.book = book if isinstance(book, dict) else dict(enumerate(book))
        self.code = dict(self.book)

    def cells(self, key):
        return {
            "sources": [*self.code.values()],
            "solutions": [other in self.solutions for other in self.book],
            "wanted": [*self.book].index(key),
            "book": [*self.book.values()],
        }

    def edit(self, key, code):
        self.code[key] = code

    def add(self, key, code):
        self.code[key] += f"\n{code}"

    def reset(self, key):
        self.code[key] = self.book[key]

    def run(self, key, code=None):
        if code is not None:
            self.edit(key, code)
        return Ran(*self.ask("run", json.dumps(self.cells(key))))

    def assist(self, want, key, code, explicit=True):
        """A bar in the code marks the cursor, which is otherwise at its end."""
        self.edit(key, code.replace("|", ""))
        request = {"want": want, "cells": self.cells(key), "explicit": explicit}
        cursor = f"{code}|".index("|")
        return self.ask("assist", json.dumps(request | {"cursor": cursor}))[0]
