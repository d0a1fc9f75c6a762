"""Runs cachescope's stages on Spark. It knows nothing of logs: it moves lines, and pipes them through task.mjs.

It talks to the cachescope process in lines of JSON: the job comes in, the splits' reports go out, the order of
the rows comes in, and each task's totals go out.
"""

import itertools
import json
import os
import subprocess
import sys
import threading

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import SparkFiles, StorageLevel
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

HEAD_BYTES = 1 << 18
PARTITIONS = 256
job = json.loads(sys.stdin.readline())


def tell(**message):
    print("\ncachescope " + json.dumps(message), flush=True)


def text_of(column):
    """The bytes of an Arrow column of lines, laid end to end."""
    column = column.cast(pa.large_binary())
    ends = memoryview(column.buffers()[1]).cast("q")[column.offset :]
    return memoryview(column.buffers()[2])[ends[0] : ends[len(column)]]


def pipe(stage, order, batches, head=b""):
    """Runs one stage over some batches of lines, and yields its lines. If the stage fails, so does the task."""
    node = os.environ.get("CACHESCOPE_NODE") or (job["node"] if os.path.exists(job["node"]) else "node")
    child = subprocess.Popen([node, SparkFiles.get(os.path.basename(job["task"])), stage], stdin=-1, stdout=-1, stderr=-1)
    faults = []

    def feed():
        try:
            child.stdin.write(json.dumps({**job["order"], **order}).encode() + b"\n" + head)
            for batch in batches:
                if batch.num_rows:
                    child.stdin.write(text_of(batch.column("line")))
            child.stdin.close()
        except BrokenPipeError:
            for _ in batches:
                pass
        except BaseException as error:
            faults.append(error)
            child.kill()

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    try:
        while block := child.stdout.read(1 << 22) + child.stdout.readline():
            lines = pc.split_pattern(pa.array([block[:-1]], pa.binary()), b"\n").flatten()
            yield pa.record_batch([lines.cast(pa.string())], ["line"])
        feeder.join()
        if faults:
            raise faults[0]
        if child.wait() != 0:
            raise RuntimeError(f"The {stage} stage failed with status {child.returncode}: {child.stderr.read(2000).decode(errors='replace')}")
    finally:
        child.kill()


def piped(frame, stage, order):
    lines = frame.select(F.concat("line", F.lit("\n")).cast("binary").alias("line"))
    return lines.mapInArrow(lambda batches: pipe(stage, order, batches), "line string")


def head_of(spark, name):
    """The start of a file that is large enough to be split, from which every split learns how to read."""
    hadoop, conf = spark._jvm.org.apache.hadoop, spark._jsc.hadoopConfiguration()
    path = hadoop.fs.Path(spark._jvm.java.net.URI(name))
    system = path.getFileSystem(conf)
    if system.getFileStatus(path).getLen() <= split_bytes(spark):
        return b""
    codec = hadoop.io.compress.CompressionCodecFactory(conf).getCodec(path)
    stream = codec.createInputStream(system.open(path)) if codec else system.open(path)
    try:
        return bytes(stream.readNBytes(HEAD_BYTES))
    finally:
        stream.close()


def plain(name):
    """Spark spells one path both file:/a and file:///a."""
    return name.replace(":///", ":/", 1)


def split_bytes(spark):
    return spark._jsparkSession.sessionState().conf().filesMaxPartitionBytes()


def run(spark):
    # Then each task has one split of one file.
    spark.conf.set("spark.sql.files.openCostInBytes", split_bytes(spark))
    spark.sparkContext.addFile(job["task"])
    text = spark.read.option("recursiveFileLookup", True).text(job["inputs"], lineSep="\n")
    files = sorted(map(plain, text.inputFiles()))
    heads = spark.sparkContext.broadcast({name: head_of(spark, name) for name in files})

    def parse(batches):
        place = lambda batch: (batch.column("file")[0].as_py(), batch.column("start")[0].as_py())
        for (name, start), group in itertools.groupby((batch for batch in batches if batch.num_rows), place):
            file = plain(name)
            head = heads.value[file] if start else b""
            order = {"file": file, "start": start, "part": f"{files.index(file)}:{start}", "headBytes": len(head), "local": job["local"]}
            yield from pipe("map", order, whole(group, name, start), head)

    def whole(batches, name, start):
        for batch in batches:
            if (batch.column("file")[-1].as_py(), batch.column("start")[-1].as_py()) != (name, start):
                raise RuntimeError("Spark has put several files into one task. Leave spark.sql.files.maxPartitionNum unset.")
            yield batch

    line = F.concat(F.col("value").cast("binary"), F.lit(b"\n")).alias("line")
    source = text.select(line, F.col("_metadata.file_path").alias("file"), F.col("_metadata.file_block_start").alias("start"))
    mapped = source.mapInArrow(parse, "line string").persist(StorageLevel.DISK_ONLY)
    is_report = F.col("line").startswith("{")
    tell(files=files, reports=[json.loads(row.line) for row in mapped.where(is_report).collect()])
    order = json.loads(sys.stdin.readline())

    partition = F.substring_index("line", "\t", 1)
    tasks = min(PARTITIONS, max(spark.sparkContext.defaultParallelism, order.pop("requests") // 4_000_000))
    slices = mapped.where(~is_report).repartition(tasks, partition)
    tell(totals=[json.loads(row.line) for row in piped(slices, "reduce", order).collect()])


builder = SparkSession.builder.appName("cachescope")
for name, value in job["conf"].items():
    builder = builder.config(name, value)
try:
    session = builder.getOrCreate()
    try:
        run(session)
    finally:
        session.stop()
except Exception as error:
    tell(error=str(error), kind=type(error).__name__)
    sys.exit(1)
