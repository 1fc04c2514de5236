// What is logged. Every message holds ` #<n>`, by which the lines are counted afterwards, and all values vary.
const CITIES = ['Lisbon', 'Oslo', 'Nairobi', 'Lima', 'Osaka', 'Perth', 'Quito']
const METHODS = ['GET', 'POST', 'PUT']
const NAMES = ['Zoë Müller', 'José Ibáñez', '山田 太郎', '김민준', 'Łucja Wójcik']

function failure(n, cause) {
  const error = new Error(`connection ${n} was reset by the peer`, cause && { cause })
  // V8 formats a stack on first read. That cost is the same for all, and would drown the loggers' own.
  return error.stack && Object.assign(error, { code: 'ECONNRESET' })
}

const many = (length, make) => Array.from({ length }, (_, n) => make(n))
const ERRORS = many(251, n => failure(n))
const CAUSED = many(251, n => failure(n, ERRORS[n]))
const PAGES = many(61, page =>
  many(25, n => ({ id: page * 25 + n, sku: `sku-${(page + n) % 300}`, count: 1 + (n % 4), paid: n % 3 === 0 })),
)

class Customer {
  constructor(n) {
    this.id = n
    this.plan = n % 2 ? 'pro' : 'free'
    this.since = new Date(1.7e12 + n * 1000)
  }
}

/** The shapes that every logger can write. */
export const BASIC_SHAPES = {
  message: (log, n) => log.message(`order #${n} was accepted`),
  'four fields': (log, n) =>
    log.fields(`request #${n} was handled`, {
      userId: n,
      method: METHODS[n % 3],
      path: `/orders/${n % 1000}`,
      cached: n % 2 === 0,
    }),
  'nested object': (log, n) =>
    log.fields(`order #${n} was placed`, {
      user: { id: n, name: `user-${n % 5000}`, address: { city: CITIES[n % 7], zip: 10_000 + (n % 9000) } },
      items: [
        { sku: `sku-${n % 300}`, count: 1 + (n % 4) },
        { sku: `sku-${n % 700}`, count: 1 },
      ],
      total: (n % 10_000) / 4,
    }),
  error: (log, n) => log.error(`payment #${n} failed`, ERRORS[n % 251]),
}

export const SHAPES = {
  ...BASIC_SHAPES,
  'accents and CJK': (log, n) =>
    log.fields(`commande #${n} validée`, { name: NAMES[n % 5], note: `配送先を変更しました ${n % 100}` }),
  'an e-mail address and a URL': (log, n) =>
    log.fields(`invitation #${n} was sent`, {
      to: `user${n % 5000}@example.test`,
      link: `https://shop.example.test/invitations/${n}?lang=en&utm_source=mail&page=${n % 9}`,
    }),
  'SQL with quotes and line ends': (log, n) =>
    log.fields(`query #${n} was run`, {
      sql: `SELECT "o"."id", "o"."total"\n  FROM "orders" AS "o"\n WHERE "o"."city" = '${CITIES[n % 7]}' AND "o"."id" > ${n}\n LIMIT 25`,
      durationMs: (n % 400) / 8,
    }),
  '25 rows': (log, n) => log.fields(`page #${n} was loaded`, { rows: PAGES[n % 61] }),
  'class instances and dates': (log, n) =>
    log.fields(`customer #${n} was renewed`, { customer: new Customer(n), until: new Date(1.8e12 + n * 1000) }),
  'an error with a cause': (log, n) => log.error(`refund #${n} failed`, CAUSED[n % 251]),
  'fields first': (log, n) => log.fieldsFirst({ jobId: n, queue: 'mail', attempt: n % 3 }, `job #${n} was done`),
  printf: (log, n) => log.printf('user %s paid order #%d in %s', `user-${n % 5000}`, n, CITIES[n % 7]),
  'tagged template': (log, n) => log.tagged(`user-${n % 5000}`, n),
  // Ten lines in each run, so that opening runs is part of the cost.
  'a run in a run': (log, n) => log.inNestedRun(n, `step #${n} was taken`),
}

export const WORKLOADS = {
  ...SHAPES,
  child: (log, n) => log.child({ requestId: `req-${n}`, userId: n }, `request #${n} was handled`),
  run: (log, n) => log.inRun(n, `step #${n} was taken`),
}
