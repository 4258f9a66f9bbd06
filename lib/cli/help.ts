export const HELP = `Shows what a Node.js program's methods and functions do, with no change to the program.

Usage
  cglib-ts watch   [pointcut] [options] -- command   Each call: arguments, result or error, and time
  cglib-ts trace   [pointcut] [options] -- command   A tree for each outermost call, across await
  cglib-ts monitor [pointcut] [options] -- command   A table of calls, failures and times

Pointcuts
  within(*Service)                   The methods of these classes
  execution(OrderService.place(..))  One method
  function(load*)                    Functions, and methods of object literals
  Combine them with &&, || and !, and put the whole in quotes. The default is every function
  outside node_modules. watch and trace leave out the small helpers inside other functions.

Options
  --slower-than <ms>    Show only what has a call that took at least this long
  --failures            Show only what has a call that threw or rejected
  --limit <count>       Show at most this many calls, trees or rows
  --include <regexp>    Also look into the files whose paths match. It can be repeated
  --exclude <regexp>    Leave out the files whose paths match. It can be repeated
  --redact <names>      Hide what has these names, besides passwords, tokens and other secrets
  --json                Print one JSON object a line
  --when <expression>   watch: show only the calls for which this is true of args, value, error and ms
  --out <file>          trace: also write a timeline. monitor: also write a flame graph, as .cpuprofile
  --sort <column>       monitor: order the table by self, total or calls
  --interval <seconds>  monitor: also print the table this often
  --explain             List what was advised, and what could not be reached and why
  -h, --help            Print this text
  -v, --version         Print the version

Examples
  cglib-ts monitor -- npm start
  cglib-ts monitor --sort self --out app.cpuprofile -- node build.js
  cglib-ts trace 'within(*Service)' --slower-than 50 -- node src/server.js
  cglib-ts trace --out trace.json -- npx tsx src/main.ts
  cglib-ts watch 'execution(Users.save(..))' --failures --redact email,phone -- node app.js
  cglib-ts watch 'function(charge)' --when 'args[0].total > 100' -- node app.js
  cglib-ts watch 'within(Client)' --include node_modules/pg/ -- node app.js

Output goes to standard error. The program keeps its own streams, signals and exit status.
`;
