import type { AskedLevel } from '../../logger/emit.js'
import { LEVELS } from '../../route/router.js'
import { BUILT_IN_RANKS, levelNamed, RANK } from '../../rules/levels.js'

export type Levels = ReadonlyMap<string, AskedLevel>

/** Each level's name, and the number that its logger has for it. */
type Numbered = readonly [name: string, value: number]

const STEP = 10

/** For a logger whose numbers are ranks already, as pino's usually are. */
export function levelsByRank(ranks: readonly Numbered[]): Levels {
  return new Map(ranks.map(([name, rank]) => [name, levelOf(name, rank)]))
}

/** For a logger on another scale. A name that we know has our rank, and the others keep their order around those. */
export function levelsByOrder(levels: readonly Numbered[], isAscending: boolean): Levels {
  const leastSevereFirst = [...levels].sort(([, a], [, b]) => (isAscending ? a - b : b - a)).map(([name]) => name)
  const known = leastSevereFirst.map((name): number | undefined => BUILT_IN_RANKS.get(ourName(name)))
  if (!known.some(Boolean)) known[known.length - 1] = RANK.error
  const rankAt = (index: number): number => {
    const below = known.findLastIndex((rank, i) => i <= index && rank !== undefined)
    const above = known.findIndex((rank, i) => i >= index && rank !== undefined)
    const [low = 0, high = 0] = [known[below], known[above]]
    if (below === -1) return Math.max(1, high - STEP * (above - index))
    if (above === -1 || above === below) return low + STEP * (index - below)
    return Math.round(low + ((high - low) * (index - below)) / (above - below))
  }
  return new Map(leastSevereFirst.map((name, index) => [name, levelOf(name, rankAt(index))]))
}

function levelOf(given: string, rank: number): AskedLevel {
  const name = ourName(given)
  return BUILT_IN_RANKS.get(name) === rank ? (LEVELS as readonly string[]).indexOf(name) : { name, rank }
}

/** To winston `verbose` is above `debug`, and in our settings it means `trace`. */
function ourName(name: string): string {
  return (name === 'verbose' ? undefined : levelNamed(name, BUILT_IN_RANKS)) ?? name.toLowerCase()
}
