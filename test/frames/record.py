"""Records PySpark's answers in cases/*.out: `.cache/venv/bin/python test/frames/record.py [FILE…]`.

A line that starts with `> ` is an expression that is valid in both JavaScript and Python, once Python's Column has the
operator methods of Spark's Java API. The lines under it are replaced by the schema and rows, or the error's condition.
"""

import re
import sys
from pathlib import Path

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession, Window
from pyspark.sql import functions as F
from pyspark.sql.classic.column import Column
from pyspark.sql.classic.dataframe import DataFrame
from pyspark.sql.types import StructType

OPERATORS = dict(plus="add", minus="sub", multiply="mul", divide="truediv", mod="mod", equalTo="eq", notEqual="ne")
OPERATORS.update(gt="gt", geq="ge", lt="lt", leq="le", and_="and", or_="or")
for method, operator in OPERATORS.items():
    setattr(Column, method, getattr(Column, f"__{operator}__"))
DataFrame.col = DataFrame.__getitem__
DataFrame.except_ = DataFrame.subtract
F.not_ = Column.__invert__

here = Path(__file__).parent
spark = SparkSession.builder.master("local[1]").config("spark.driver.host", "127.0.0.1")
spark = spark.config("spark.ui.enabled", False).config("spark.ui.showConsoleProgress", False)
spark = spark.config("spark.sql.shuffle.partitions", 1)
spark = spark.config("spark.sql.session.timeZone", "UTC").getOrCreate()
spark.sparkContext.setLogLevel("OFF")
tables = dict(re.findall(r"^-- (\w+)\n(.*?);", (here / "tables.sql").read_text(), re.M | re.S))


def answer(source):
    python = re.sub(r"\(([\w, ]*)\) =>", r"lambda \1:", re.sub(r"\.(and|or|not|except)\(", r".\1_(", source))
    names = {name: spark.sql(query) for name, query in tables.items()}
    try:
        frame = eval(python, dict(names, spark=spark, F=F, Window=Window, StructType=StructType, true=True, false=False, null=None))
        columns = frame.toDF(*map(str, range(len(frame.columns))))
        rows = columns.select([F.col(name).cast("string") for name in columns.columns]).collect()
        lines = ["|".join("NULL" if cell is None else cell for cell in row) for row in rows]
        ordered = re.search(r"\.(orderBy|sort)\(", source) and "Window" not in source
        return [frame.schema.simpleString(), *(lines if ordered else sorted(lines))]
    except PySparkException as error:
        return [f"error {error.getCondition()}"]
    except Py4JJavaError as error:
        return [f"error {error.java_exception.getCondition()}"]


for path in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted((here / "cases").glob("*.out")):
    sources = re.findall(r"^> (.*)", path.read_text(), re.M)
    path.write_text("\n".join("\n".join([f"> {source}", *answer(source), ""]) for source in sources))
