// @Transactional() and a MyBatis-style mapper on PGlite, an embedded PostgreSQL.
// Run: npx tsc -p docs/examples && node docs/examples/dist/transactions.js
import { AsyncLocalStorage } from 'node:async_hooks';
import { format } from 'node:util';
import { PGlite, type Transaction } from '@electric-sql/pglite';
import { defineInterface, newProxyInstance } from 'cglib-ts';
import { advise, createAnnotation, type Advice } from 'cglib-ts/aop';

const db = await PGlite.create();
await db.exec(`
  CREATE TABLE account (name text PRIMARY KEY, balance integer CHECK (balance >= 0));
  INSERT INTO account VALUES ('ada', 100), ('grace', 0);
`);

// The transaction follows the call across await, so nobody has to pass it on.
const currentTransaction = new AsyncLocalStorage<Transaction>();

/** A timer that was set during a transaction still has it after its end. */
function openTransaction(): Transaction | undefined {
  const transaction = currentTransaction.getStore();
  return transaction?.closed ? undefined : transaction;
}

const Transactional = createAnnotation('Transactional');

const inTransaction: Advice = {
  async invoke(call) {
    // A call from within a transaction joins it. One of its own would wait for ever for the connection.
    if (openTransaction()) return call.proceed();
    const label = `${String(call.method.name)}(${call.args.map((arg) => format('%s', arg)).join(', ')})`;
    try {
      const result = await db.transaction(async (transaction) =>
        currentTransaction.run(transaction, () => call.proceed()),
      );
      console.log(`commit   ${label}`);
      return result;
    } catch (error) {
      console.log(`rollback ${label}`);
      throw error;
    }
  },
};

// The mapper is an interface and its SQL. No class implements it.
interface AccountMapper {
  findAll(): Promise<{ name: string; balance: number }[]>;
  add(name: string, amount: number): Promise<unknown>;
}
const AccountMapper = defineInterface<AccountMapper>('AccountMapper', { findAll: 'method', add: 'method' });

const statements: Record<keyof AccountMapper, string> = {
  findAll: 'SELECT name, balance FROM account ORDER BY name',
  add: 'UPDATE account SET balance = balance + $2 WHERE name = $1',
};

const mapper = newProxyInstance([AccountMapper], async (_proxy, method, args) => {
  const connection = openTransaction() ?? db;
  const { rows } = await connection.query(statements[method.name as keyof AccountMapper], args);
  return rows;
});

class Bank {
  constructor(private readonly accounts: AccountMapper) {}

  @Transactional()
  async transfer(from: string, to: string, amount: number): Promise<void> {
    await this.accounts.add(to, amount);
    // If this overdraws the account, the line above has to be undone.
    await this.accounts.add(from, -amount);
  }

  @Transactional()
  async transferTwice(from: string, to: string, amount: number): Promise<void> {
    await this.transfer(from, to, amount);
    await this.transfer(from, to, amount);
  }

  async balances(): Promise<string> {
    const accounts = await this.accounts.findAll();
    return accounts.map(({ name, balance }) => `${name} ${balance}`).join(', ');
  }
}

// With a subclass, calls on `this` are advised too. Behind a ProxyFactory they would run with no transaction.
const TransactionalBank = advise(Bank, [{ pointcut: '@annotation(Transactional)', advice: inTransaction }]);
const bank = new TransactionalBank(mapper);

await bank.transfer('ada', 'grace', 30);
console.log(`balances: ${await bank.balances()}`);

await bank.transfer('ada', 'grace', 500).catch((error: Error) => console.log(`refused: ${error.message}`));
console.log(`balances: ${await bank.balances()}`);

// The first half succeeds, and is undone with the second.
await bank.transferTwice('ada', 'grace', 40).catch(() => console.log('refused'));
console.log(`balances: ${await bank.balances()}`);

// Overlapping calls get a transaction each. PGlite has one connection, and runs them in turn.
const outcomes = await Promise.allSettled([50, 40, 20].map((amount) => bank.transfer('ada', 'grace', amount)));
console.log(`overlapping: ${outcomes.map(({ status }) => status).join(', ')}`);
console.log(`balances: ${await bank.balances()}`);

// What a transaction leaves to be done after its end gets a new one.
const later = await db.transaction(async (ended) => currentTransaction.run(ended, () => AsyncLocalStorage.snapshot()));
await later(() => bank.transfer('grace', 'ada', 10));
console.log(`balances: ${await bank.balances()}`);

await db.close();
