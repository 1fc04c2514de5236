import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { run } from '../support/app.mjs'
import { HIDDEN, S, WORST_CASES } from './texts.mjs'

// In linear time this takes seconds. One quadratic pattern would take hours, and the child would be ended.
test('1 MiB of the worst text for each pattern, and of seeded mixtures, is scanned to its end', async () => {
  const mixture = fc.array(fc.constantFrom(...WORST_CASES), { minLength: 2, maxLength: 4 }).map(parts => parts.join(''))
  const units = [...WORST_CASES, ...fc.sample(mixture, { seed: 15, numRuns: 20 })]
  const { stdout } = await run(
    `let scanned = 0
    const write = (_line, { details }) => { scanned += Number(details.text.endsWith('${HIDDEN}') && !details.text.includes('${S}')) }
    Logger.configure({ outputs: [{ write, formatter: () => '' }], limits: { size: 2 ** 24 } })
    for (const unit of ${JSON.stringify(units)}) logger.info({ text: 'token ' + unit.repeat(2 ** 20 / unit.length) + '\\n.\\npassword=${S}' })
    console.log(scanned)`,
    { timeout: 600_000 },
  )
  assert.equal(Number(stdout), units.length)
})
