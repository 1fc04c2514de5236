// Serves a bundled Worker in workerd until stdin ends. It is a process of its own because miniflare needs Node 22.
// Prints JSON lines: `{ url }` once, and `{ level, message }` for each call of a console method in the Worker.
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'

const print = event => console.log(JSON.stringify(event))
const miniflare = new Miniflare(
  convertV4MiniflareOptions({
    ...JSON.parse(process.argv[2]),
    host: '127.0.0.1',
    port: 0,
    cf: false,
    telemetry: { enabled: false },
    handleStructuredLogs: print,
  }),
)
print({ url: await miniflare.ready })
process.stdin.resume().on('end', () => miniflare.dispose())
