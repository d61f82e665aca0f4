import { testExits, testKills } from '../support/interruptions.js'

testKills(100)
testExits(50)
