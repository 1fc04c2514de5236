export const HELP = `Read, filter and follow logs: any logger's JSON, logfmt and nlogs' own text, also as Docker,
Kubernetes, journald, pm2, CloudWatch or Google Cloud hand them over.

Usage
  nlogs [options] [file...]             show records; several files are merged by time
  nlogs trace <id> [options] [file...]  show one request as a tree; a prefix of the id is enough
  nlogs stats [options] [file...]       count by level, service, category, error, route and time
  nlogs explain [category]              show the settings of this environment, and what they show

A folder stands for the logs in it. Files may be gzipped. With no file, or with -, standard input is read.

Filters
  -l, --level <rules>      warn, =info, or by category: warn,db=debug
  -c, --category <list>    allow and deny: 'db,-db:pool'
  -t, --trace <id>         one trace and the runs nested in it: a prefix, a traceparent or a request id
      --since <when>       a date (2026-03-01T09:30), the last such time of day (09:30) or a time ago (15m)
      --until <when>
  -w, --where <test>       a dotted path, one of = != > >= < <=, and a value or duration; may be repeated
  -g, --grep <pattern>     text or a regular expression, in any case and any line; may be repeated
      --strict             drop lines that are not records
      --whole-traces       every line of each trace that has a match; files are read twice

  Lines that a filter cannot judge are left out, and counted on standard error.

Options
  -A, --after-context <n>  also show n lines after each match
  -B, --before-context <n> the same before it
  -C, --context <n>        both
  -n, --lines <n>          only the last n lines, read from the end
  -f, --follow             keep reading as files grow and rotate
      --hide <fields>      leave fields out: 'req.headers,pid'
      --only <fields>      keep only these details
      --raw                show the lines as the file has them
      --format <name>      dark (default), light, string or json
      --fields <renames>   the NLOGS_FIELDS that the log was written with
  -h, --help
  -v, --version

Examples
  NLOGS_FORMATTER=json node app.js 2>&1 | nlogs
  nlogs --level warn --category 'db,-db:pool' --since 15m api.log worker.log.gz
  nlogs --where userId=42 --where 'durationMs>2s' -n 20 -f app.log
  kubectl logs --prefix -l app=api | nlogs --grep 'out of memory' -B 5
  nlogs trace 4bf92f35 gateway.log orders.log payments.log
  nlogs stats /var/log/shop
  nlogs explain db:pool
`
