import { logged } from 'cglib-ts/advice';
import { advise, instrument } from 'cglib-ts/aop';
import { weave } from 'cglib-ts/weaver';
import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { thrownBy } from '../../support/errors.js';
import { onEveryWay } from '../../support/every-way.js';
import { EVERY_WAY } from '../../support/node-ways.js';
import { describe } from '../../support/suites.js';
import { runScript, withAdvisors } from '../../support/weaving.js';

const HIDDEN = '[redacted]';

function recorder(redact = []) {
  const records = [];
  return { records, advisor: logged({ redact, log: (record) => records.push(record) }) };
}

function copier(redact) {
  const { records, advisor } = recorder(redact);
  const Sink = class {
    take(value) {
      void value;
    }
  };
  const sink = new (advise(Sink, [advisor]))();
  return (value) => (sink.take(value), records.pop().args[0]);
}

const copyOf = copier();

onEveryWay('the secrets of a call', EVERY_WAY, (test) => {
  const define = () =>
    class Accounts {
      signIn(name, password) {
        throw new Error(`${name} may not use ${password}`);
      }
      createToken(user) {
        return `t-${user}`;
      }
      setHeader(name, value) {
        return [name, value].length;
      }
      setPassword(value) {
        void value;
      }
    };

  test('are hidden by the names of parameters and members, and where an error repeats them', (create) => {
    const { records, advisor } = recorder();
    const accounts = create(define, advisor);
    assert.is(thrownBy(() => accounts.signIn('ada', 'hunter2')).message, 'ada may not use hunter2');
    assert.is(accounts.createToken('ada'), 't-ada');
    accounts.setHeader('X-Api-Key', 'hunter2');
    accounts.setPassword('hunter2');
    assert.equal(
      records.map(({ args, value, error }) => [...args, error?.message ?? value]),
      [
        ['ada', HIDDEN, `ada may not use ${HIDDEN}`],
        ['ada', HIDDEN],
        ['X-Api-Key', HIDDEN, 2],
        [HIDDEN, undefined],
      ],
    );
    assert.not.match(JSON.stringify(records), 'hunter2');
  });
});

onEveryWay('a secret that travels', EVERY_WAY, (test) => {
  const define = () =>
    class Gate {
      open(credentials) {
        throw new Error(`${credentials.user} may not use ${credentials.password}`);
      }
      send(headers) {
        throw new Error(`${headers.authorization.slice(7)} has expired`);
      }
      run(work) {
        work();
      }
      get(name) {
        return `hunter2 of ${name}`;
      }
      createOtp() {
        return 482913;
      }
      issueToken() {
        return { value: 'hunter2', seconds: 60 };
      }
    };

  test('is hidden where an error repeats a part of it', (create) => {
    const { records, advisor } = recorder();
    const gate = create(define, advisor);
    thrownBy(() => gate.open({ user: 'grace', password: 'hunter2' }));
    thrownBy(() => gate.send({ authorization: 'Bearer hunter2' }));
    assert.equal(
      records.map(({ error }) => error.message),
      [`grace may not use ${HIDDEN}`, `${HIDDEN} has expired`],
    );
  });

  test('stays hidden in an error that reaches a caller who was not given it', (create) => {
    const { records, advisor } = recorder();
    const gate = create(define, advisor);
    thrownBy(() => gate.run(() => gate.open({ user: 'grace', password: 'hunter2' })));
    assert.is(records[1].error.message, `grace may not use ${HIDDEN}`);
    assert.not.match(JSON.stringify(records), 'hunter2');
  });

  test('is hidden in the result of a call that asks for it by name', (create) => {
    const { records, advisor } = recorder();
    const gate = create(define, advisor);
    gate.get('DB_PASSWORD');
    gate.get('DB_HOST');
    gate.createOtp();
    gate.issueToken();
    assert.equal(
      records.map(({ value }) => value),
      [HIDDEN, 'hunter2 of DB_HOST', HIDDEN, { value: '[string of 7]', seconds: 60 }],
    );
  });
});

describe('the names of parameters', (test) => {
  function argsOf(source, ...args) {
    const { records, advisor } = recorder();
    const object = new Function(`return ${source}`)();
    instrument(object, [advisor]);
    object.run(...args);
    return records[0].args;
  }

  test('are read from any form of function', () => {
    const forms = [
      '{ run(user, password) {} }',
      '{ run(user /* , token */, // (a, \n password,) {} }',
      '{ [["run"].at(0)](user = f(1, ")"), password = `,`) {} }',
      "{ run(user = /[,)/']/, password) {} }",
      '{ run({ length }, password = { a: [1, 2] }) {} }',
      '{ run(user, [password]) {} }',
      '{ run(user, ...[password]) {} }',
      '{ run(user = 0 / 1, ...passwords) {} }',
      '{ run: (user, password) => {} }',
      '{ run: function signIn(user, password) {} }',
      'new class { constructor() { this.run = this.run.bind(this); } run(user, password) {} }',
      'new class extends class { run(user, password) {} } { run(...args) { super.run(...args); } }',
    ];
    for (const form of forms) assert.equal(argsOf(form, 'ada', 'x'), ['ada', HIDDEN], form);
    assert.equal(argsOf('{ run: token => (1, 2) }', 'x', 'y'), [HIDDEN, 'y']);
    assert.equal(argsOf('{ run(...words) {} }', 'x', 'y'), ['x', 'y']);
  });

  test('where they tell nothing, the name of the method or of a class does', () => {
    const { records, advisor } = recorder();
    const vault = {
      hashPassword: (plain, rounds) => plain.length + rounds,
      changePassword: (user, newPassword) => user === newPassword,
      listTokens: () => ['x'],
    };
    instrument(vault, [advisor]);
    vault.hashPassword('x', 10);
    vault.changePassword('ada', 'x');
    vault.listTokens();
    assert.equal([records[0].args, records[1].args, records[2].value], [[HIDDEN, 10], ['ada', HIDDEN], HIDDEN]);
    class Password {
      value = 'x';
    }
    assert.equal(copyOf(new Password()), { value: HIDDEN });
  });

  test('where a wrapper conceals them, no string among the arguments is shown', () => {
    const forms = [
      '{ run(...args) { return Number.apply(this, args); } }',
      '{ run(_x, _x2) { return Number.apply(this, arguments); } }',
      '{ run: Number.bind(null) }',
    ];
    for (const form of forms) assert.equal(argsOf(form, 'ada', 1, ['b']), ['[string of 3]', 1, ['b']], form);
  });

  test('are read from woven functions, constructors, setters and private methods', async () => {
    const source = `function signIn(user, password) {}
      class Vault {
        a = () => this.constructor(0, 1 / 2);
        constructor(user, password) { this.#open(user, password); }
        #open(user, password) {}
        set secret(value) {}
      }
      return () => { signIn('ada', 'x'); new Vault('ada', 'x').secret = 'x'; };`;
    const use = runScript(weave(source, { filename: 'script.cjs', reach: ['functions', 'constructors'] }).code);
    const { records, advisor } = recorder();
    await withAdvisors([{ ...advisor, pointcut: () => true }], use);
    assert.equal(
      records.map(({ args }) => args),
      [...Array(3).fill(['ada', HIDDEN]), [HIDDEN]],
    );
  });
});

describe('the names of secrets', (test) => {
  const hiddenOf = (names, copy = copyOf) => names.filter((name) => copy({ [name]: 1 })[name] === HIDDEN);

  test('are matched by their words', () => {
    const secret = (
      'hmacKey sshKey ' +
      'password newPassword password2 passwordHash PGPASSWORD X-Api-Key apikey APIKey api_keys accessToken csrftoken ' +
      'client_secret Authorization Set-Cookie privateKey credentials auth smtpPass JSESSIONID cardNumber cvv ' +
      'pw pwdHash passWord pass_phrase passwordconfirm SECRETKEY xapikey APP_KEY privKey pinCode authHeader mnemonic'
    ).split(' ');
    assert.equal(hiddenOf(secret), secret);
    const others = 'author authService passenger compass secretary tokenizer key keyboard id spin design'.split(' ');
    assert.equal(hiddenOf(others), []);
  });

  test('include those of redact, which are taken as text', () => {
    const copy = copier(['email', 'taxId', '$', 'a.*', 'пароль']);
    const secret = ['EMAIL', 'workEmail', 'tax_id', 'taxid', '$', 'пароль', 'password'];
    assert.equal(hiddenOf([...secret, 'emailed', 'tax', 'ab'], copy), secret);
    assert.is(copy('{"tax_id":"1"} ?email=a@b'), `{"tax_id":"${HIDDEN}"} ?email=${HIDDEN}`);
  });

  test('hide the value beside them in maps, pairs and entries', () => {
    const make = (value) => [
      new Map([['X-Api-Key', value]]),
      ['Host', 'a', 'Cookie', value],
      { name: 'Authorization', value },
      { path: 'password', value, msg: 'too short' },
      { property: 'password', value },
    ];
    assert.equal(copyOf(make('x')), make(HIDDEN));
  });

  test('are hidden throughout an HTTP client’s error', () => {
    const config = { url: '/in?api_key=s3cr3t', data: '{"user":"ada","password":"s3cr3t"}', auth: { a: 's3cr3t' } };
    const copy = copyOf(Object.assign(new Error('POST /in?api_key=s3cr3t failed'), { config }));
    assert.is(copy.config.data, `{"user":"ada","password":"${HIDDEN}"}`);
    assert.not.match(JSON.stringify(copy), 's3cr3t');
  });
});

describe('the secrets in a text', (test) => {
  test('are hidden in each notation, and the rest stays', () => {
    const texts = [
      'postgres://app:«s3cr3t»@db/shop',
      'redis://:«p@ss»@cache:6379 and amqp://u:«a/b#c»@mq',
      String.raw`"https:\/\/u:«pw»@host"`,
      'https://«ghp_0123456789abcdefghij»@github.com/a',
      '/in?user=ada&access_token=«a;b»&page=2&key=«k»',
      'user%5Bpassword%5D=«x»&next=%2Fin%3Ftoken%3D«y»',
      String.raw`{"password": "«a\"b\\»", "pin":«1234», "credentials":«{"a":["}"]}», "n":1}`,
      String.raw`{"body":"{\"password\":\"«a\\\"b»\",\"n\":1}"}`,
      `[["X-Api-Key","«k»"],{"name":"password","value":"«p»"}]`,
      "{ password: '«a b»', user: 'ada' } { token: «t u», user: ada }",
      'Authorization: «Basic YTpi»\r\nCookie: «a=1; b=2»\r\nHost: a',
      'Server=db;Password=«my pass»;User=ada',
      'PGPASSWORD=«a&b» psql --password «x» --user ada',
      `ALTER USER ada PASSWORD '«it''s»'; wrong password "«x y»" for ada`,
      'Invalid API key: «sk-1»',
      'sent Bearer «abc.def» and «eyJhbGciOiJIUzI1NiJ9.e30.c2ln» too',
      '<user>ada</user><password>«x»</password>',
      'name="password"\r\n\r\n«x y»\r\n--boundary',
      '-----BEGIN RSA PRIVATE KEY-----«\nMII\n»-----END RSA PRIVATE KEY-----',
      'password="«never closed»',
      '{"password confirmation":"«x»","token.new":"«y»"} secret.value=«z»',
      '<wsse:Password Type="text">«x»</wsse:Password>',
      "CREATE USER ada IDENTIFIED BY '«x»'",
      'Key (token)=«(abc)» already exists.',
      'AccountName=ada;AccountKey=«k==»;connect.sid=«s»',
      'author=ada http://host:80/a@b ssh://git@host a@b.c 10:30 the bearer of password rules',
      `TokenExpiredError: late at /app/token.js:1:2, Unexpected token '<'`,
    ];
    for (const text of texts) assert.is(copyOf(text.replace(/[«»]/g, '')), text.replace(/«[^»]*»/g, HIDDEN));
  });

  test('are hidden where the text is cut through them', () => {
    for (let padding = 270; padding < 305; padding++) {
      for (const text of ['db://u:SSSSSSSSSSSS@host', '{"token":"SSSSSSSSSSSS"}', 'SSSSSSSSSSSS']) {
        const copy = copyOf({ password: 'SSSSSSSSSSSS', text: `${' '.repeat(padding)}${text}${' '.repeat(50)}` });
        assert.not.match(copy.text, 'S');
      }
    }
  });

  test('are hidden in JSON, whatever they hold and however often it was encoded', () =>
    fc.assert(
      fc.property(
        fc.string({ unit: fc.constantFrom(...'§"\'\\{}[],: \n'), maxLength: 8 }),
        fc.nat(2),
        (secret, times) => {
          const encode = (password) => {
            let text = JSON.stringify({ a: 1, password, z: 'end' });
            for (let count = 0; count < times; count++) text = JSON.stringify({ body: text });
            return text;
          };
          assert.is(copyOf(encode(`§${secret}`)), encode(HIDDEN));
        },
      ),
      { seed: 20_270_102, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) },
    ));

  test('a hostile megabyte gives a short text', () => {
    for (const unit of ['token', 'token="', 'token={', 'a://b:', 'eyJ', '\\', 'password ', '-----BEGIN ', 'A']) {
      const text = unit.repeat(1e6 / unit.length);
      assert.ok(JSON.stringify(copyOf([text, { [text]: 1 }])).length < 3000, unit);
    }
  });
});
