import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { NODE, cglib } from '../../support/command.js';
import { ROOT } from '../../support/processes.js';
import { describe } from '../../support/suites.js';

const PROGRAM = ['--', NODE, '-p', '"started"'];

const MISTAKES = [
  [['profile', ...PROGRAM], 'must be watch, trace or monitor, not "profile"'],
  [['watch', 'node', 'app.js'], 'Put the program after "--"'],
  [['watch', 'within(Order', ...PROGRAM], 'malformed at column 13: expected ")"'],
  [['watch', 'within(A)', '||', 'within(B)', ...PROGRAM], 'Put it in quotes'],
  [['watch', '--slower', '5', ...PROGRAM], "Unknown option '--slower'.\n"],
  [['watch', '--limit', ...PROGRAM], "'--limit <value>' argument missing"],
  [['watch', '--slower-than', '5s', ...PROGRAM], '--slower-than takes a number of milliseconds, not "5s"'],
  [['watch', '--limit', '1.5', ...PROGRAM], '--limit takes a whole number above 0'],
  [['monitor', '--interval', '0', ...PROGRAM], '--interval takes a number of seconds above 0'],
  [['trace', '--interval', '1', ...PROGRAM], '--interval is an option of monitor'],
  [['watch', '--out', 'calls.json', ...PROGRAM], '--out is an option of trace and monitor'],
  [['monitor', '--sort', 'name', ...PROGRAM], '--sort takes self, total or calls, not "name"'],
  [['monitor', '--exclude', '(', ...PROGRAM], '--exclude takes a regular expression'],
  [['trace', '--when', 'ms > 1', ...PROGRAM], '--when is an option of watch'],
  [['watch', '--when', 'ms >', ...PROGRAM], '"ms >". Unexpected token'],
  [['watch', '--when', '1) + (2', ...PROGRAM], '"1) + (2". Unexpected token'],
  [['watch', '--when', 'arg[0]', ...PROGRAM], 'There is no variable arg'],
  [['watch', '--when', 'value.id = 1', ...PROGRAM], 'To compare, use ==='],
  [['watch', '--', NODE, '--permission', '-p', '1'], 'Run it without --permission'],
  [['trace', '--out', 'no/such/folder.json', ...PROGRAM], 'Cannot write the file of --out'],
  [['watch', '--include', '*.js', ...PROGRAM], '--include takes a regular expression'],
  [['watch', '--redact', 'a,,b', ...PROGRAM], '--redact takes names'],
];

describe("the command's options", (test) => {
  test('--help has examples, and the manual has every option in it', () => {
    const { stdout } = cglib(['--help']);
    assert.match(stdout, 'Examples\n  cglib-ts monitor -- npm start');
    const manual = readFileSync(join(ROOT, 'docs/command.md'), 'utf8');
    const options = stdout.match(/(?<=^ {2})--[\w-]+/gm);
    assert.is(options.length, 12);
    for (const option of options) assert.match(manual, `\`${option}`);
  });

  test('--version prints that of the package', () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    assert.is(cglib(['--version']).stdout, `${version}\n`);
  });

  test('those after "--" belong to the program', () => {
    const { stdout } = cglib(['watch', '--', 'echo', '--json', '--', '$HOME', 'a  b']);
    assert.is(stdout, '--json -- $HOME a  b\n');
  });

  for (const [args, message] of MISTAKES) {
    test(`a mistake stops it before the program starts: ${message.trim()}`, () => {
      const { stdout, stderr } = cglib(args, { status: 2 });
      assert.is(stdout, '');
      assert.match(stderr, message);
      assert.is(stderr.trim().split('\n').length, 2, stderr);
    });
  }
});
