import { describe } from 'vitest'
import { CASES, testKills } from '../support/one-seed.js'

describe.each(CASES)('with %i topics and the %s kernel', testKills)
