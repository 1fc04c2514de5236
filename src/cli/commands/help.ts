export const HELP = `Read, filter and follow JSON logs from nlogs, pino, bunyan and winston.

Usage
  nlogs [options] [file...]             show records; several files are merged by time
  nlogs trace <id> [options] [file...]  show one request as a tree; a prefix of the id is enough
  nlogs stats [options] [file...]       count levels, categories, errors, timers and traces
  nlogs explain [category]              show the settings of this environment, and what they show

Files may be gzipped. With no file, or with -, standard input is read.

Filters
  -l, --level <rules>      warn, =info, or by category: warn,db=debug
  -c, --category <list>    allow and deny: 'db,-db:pool'
  -t, --trace <id>         one trace and the runs nested in it; a prefix is enough
      --since <when>       a date (2026-03-01T09:30), a time today (09:30) or a time ago (15m)
      --until <when>
  -w, --where <test>       a dotted path, one of = != > >= < <=, and a value; may be repeated
  -g, --grep <pattern>     text or a regular expression, in any case; may be repeated
      --strict             drop lines that are not records, as any filter does

Options
  -f, --follow             keep reading as files grow and rotate
      --format <name>      dark (default), light, string or json
      --fields <renames>   the NLOGS_FIELDS that the log was written with
  -h, --help
  -v, --version

Examples
  NLOGS_FORMATTER=json node app.js 2>&1 | nlogs
  nlogs --level warn --category 'db,-db:pool' --since 15m api.log worker.log.gz
  nlogs --where details.userId=42 --where 'details.durationMs>250' --grep timeout -f app.log
  nlogs trace 4bf92f35 gateway.log orders.log payments.log
  nlogs stats app.log
  nlogs explain db:pool
`
