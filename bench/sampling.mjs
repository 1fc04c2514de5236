// How a suite's table is filled.
//
// A shared machine changes speed from one second to the next. So the contenders are all started, and take turns in
// short slices: each sample of each then spans the same stretch of time.
export const EFFORT = {
  quick: { processes: 1, samples: 3, slices: 2, sliceMs: 15, warmUpMs: 300 },
  full: { processes: 5, samples: 1, slices: 6, sliceMs: 15, warmUpMs: 400 },
}

/** Each column of a shared process is warmed in this many turns, so that the compiler sees them all mixed. */
const WARM_UP_TURNS = 8

export async function runSuite(suite, node, isFull) {
  const effort = isFull ? 'full' : 'quick'
  const { columns } = suite
  const cells = new Map()
  const add = (row, column, sample) => cells.set(`${row}/${column}`, [...(cells.get(`${row}/${column}`) ?? []), sample])
  for (let round = 0; round < (suite.rounds?.[effort] ?? EFFORT[effort].processes); round++) {
    for (const group of suite.sharesProcess ? [columns] : columns.map(column => [column])) {
      if (suite.open) await sampleColumns(suite, node, group, EFFORT[effort], add)
      else
        for (const row of alternating(suite.rows, round)) add(row, group[0], await suite.measure(node, row, group[0]))
    }
  }
  const at = (row, column = columns[0]) => summary(cells.get(`${row}/${column}`))
  return { suite, at, ratios: suite.ratios(at, columns) }
}

async function sampleColumns(suite, node, columns, effort, add) {
  const { samples, slices, sliceMs } = effort
  const { rows, open, length = 1, warmUpMs = effort.warmUpMs } = suite
  const contenders = []
  for (const row of rows) {
    const opened = await open(node, row, columns[0])
    const warmUp = warmUpMs / WARM_UP_TURNS / Math.sqrt(columns.length)
    for (let turn = 0; turn < WARM_UP_TURNS; turn++) for (const column of columns) await opened.slice(warmUp, column)
    const totals = columns.map(() => Array.from({ length: samples }, () => ({ ms: 0, count: 0 })))
    contenders.push({ row, ...opened, totals })
  }
  for (let turn = 0; turn < samples * slices * length; turn++) {
    for (const [index, column] of columns.entries()) {
      for (const { slice, totals } of alternating(contenders, turn)) {
        const { ms, count } = await slice(sliceMs, column)
        totals[index][turn % samples].ms += ms
        totals[index][turn % samples].count += count
      }
    }
  }
  for (const { row, close, totals } of contenders) {
    const result = await close()
    for (const [index, column] of columns.entries())
      for (const { ms, count } of totals[index]) add(row, column, { ...result, value: (ms * 1e6) / count })
  }
}

/** The median ratio of samples that were taken side by side, which the machine's changes of speed cancel out of. */
export function ratio(above, below, base) {
  const net = (cell, index) => cell.values[index] - (base?.values[index] ?? 0)
  return median(above.values.map((_, index) => net(above, index) / net(below, index)))
}

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

function alternating(list, turn) {
  return turn % 2 === 0 ? list : list.toReversed()
}

function summary(samples) {
  const all = key => samples.map(sample => sample[key])
  const values = all('value')
  return {
    ...Object.fromEntries(Object.keys(samples[0]).map(key => [key, median(all(key))])),
    values,
    spread: (Math.max(...values) - Math.min(...values)) / 2 / median(values),
    lost: Math.max(...all('lost')),
  }
}
