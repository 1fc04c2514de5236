// How a suite's table is filled.
//
// A shared machine changes speed from one second to the next. So the contenders of a column are all started, and take
// turns in short slices: each sample of each then spans the same stretch of time.
export const EFFORT = {
  quick: { processes: 1, samples: 3, slices: 4, sliceMs: 25, warmUpMs: 300 },
  full: { processes: 5, samples: 1, slices: 12, sliceMs: 25, warmUpMs: 500 },
}

export async function runSuite(suite, node, isFull) {
  const effort = isFull ? 'full' : 'quick'
  const columns = typeof suite.columns === 'function' ? suite.columns({ isFull }) : suite.columns
  const cells = new Map()
  const add = (row, column, sample) =>
    sample && cells.set(`${row}/${column}`, [...(cells.get(`${row}/${column}`) ?? []), sample])
  for (let round = 0; round < (suite.rounds?.[effort] ?? EFFORT[effort].processes); round++) {
    for (const column of columns) {
      if (suite.open) await sampleColumn(suite, node, column, EFFORT[effort], add)
      else
        for (const row of alternating(suite.rows, round))
          add(row, column, await suite.measure(node, row, column, round))
    }
  }
  const at = (row, column) => cells.has(`${row}/${column}`) && summary(cells.get(`${row}/${column}`))
  return { suite, columns, at, targets: suite.targets(at, columns) }
}

async function sampleColumn(
  { rows, open, isRate, length = 1 },
  node,
  column,
  { samples, slices, sliceMs, warmUpMs },
  add,
) {
  const contenders = []
  for (const row of rows) {
    const opened = await open(node, row, column)
    await opened?.slice(warmUpMs * Math.max(length, 1))
    if (opened)
      contenders.push({ row, ...opened, totals: Array.from({ length: samples }, () => ({ ms: 0, count: 0 })) })
  }
  for (let turn = 0; turn < samples * slices * length; turn++) {
    for (const { slice, totals } of alternating(contenders, turn)) {
      const { ms, count } = await slice(sliceMs)
      totals[turn % samples].ms += ms
      totals[turn % samples].count += count
    }
  }
  for (const { row, close, totals } of contenders) {
    const { lost, ...rest } = await close()
    for (const [index, { ms, count }] of totals.entries()) {
      add(row, column, {
        ...rest,
        value: isRate ? (count * 1000) / ms : (ms * 1e6) / count,
        lost: index === 0 ? lost : 0,
      })
    }
  }
}

/** The median ratio of samples that were taken side by side, which the machine's changes of speed cancel out of. */
export function ratio(above, below) {
  const ratios = above.values.slice(0, below.values.length).map((value, index) => value / below.values[index])
  return ratios.sort((a, b) => a - b)[ratios.length >> 1]
}

function alternating(list, turn) {
  return turn % 2 === 0 ? list : list.toReversed()
}

function summary(samples) {
  const sorted = key => samples.map(sample => sample[key]).sort((a, b) => a - b)
  const median = key => sorted(key)[samples.length >> 1]
  const values = sorted('value')
  return {
    ...Object.fromEntries(Object.keys(samples[0]).map(key => [key, median(key)])),
    values: samples.map(({ value }) => value),
    spread: samples.length > 1 ? (values.at(-1) - values[0]) / 2 / median('value') : undefined,
    lost: samples.reduce((sum, { lost }) => sum + lost, 0),
  }
}
