// @Transactional() and a MyBatis-style mapper on PGlite, an embedded PostgreSQL.
// Run: npx tsc -p docs/examples && node docs/examples/dist/transactions.js
import { PGlite } from '@electric-sql/pglite';
import { defineInterface, newProxyInstance } from 'cglib-ts';
import { Transactional, transactional } from 'cglib-ts/advice';
import { advise } from 'cglib-ts/aop';

const db = await PGlite.create();
await db.exec(`
  CREATE TABLE account (name text PRIMARY KEY, balance integer CHECK (balance >= 0));
  INSERT INTO account VALUES ('ada', 100), ('grace', 0);
`);

// The transaction follows the call across await, so nobody has to pass it on.
const tx = transactional({ connection: db });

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
  const { rows } = await db.query(statements[method.name as keyof AccountMapper], args);
  return rows;
});

class Bank {
  constructor(private readonly accounts: AccountMapper) {}

  @Transactional()
  async transfer(from: string, to: string, amount: number): Promise<void> {
    await this.accounts.add(to, amount);
    // If this overdraws the account, the line above has to be undone.
    await this.accounts.add(from, -amount);
    tx.afterCommit(() => console.log(`sent ${amount} from ${from} to ${to}`));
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

const TransactionalBank = advise(Bank, [tx]);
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

// Without its advisor, a transactional method refuses to run.
await new Bank(mapper).transfer('grace', 'ada', 10).catch((error: { code: string }) => console.log(error.code));

await db.close();
