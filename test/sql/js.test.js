import test from 'ava';
import { declareGoldenTests } from '../support/golden/suite.js';

declareGoldenTests(test, 'js');
