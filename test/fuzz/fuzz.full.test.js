import { testFuzzing } from './expectations.js'

testFuzzing(1)
