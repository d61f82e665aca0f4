import { testFuzzing } from './expectations.js'

testFuzzing(0.01)
