import { SparkSession } from 'carbide-sql';

const [path, sql] = process.argv.slice(2);
const spark = SparkSession.builder().getOrCreate();
spark.read.option('header', true).option('inferSchema', true).csv(path).createOrReplaceTempView('orders');
const [row] = await spark.sql(sql).collect();
console.log(`${Object.values(row).join('\t')}\n${JSON.stringify(process.cpuUsage())}`);
