// @Transactional() and a MyBatis-style mapper on PGlite, an embedded PostgreSQL.
// Run: npx tsc -p docs/examples && node docs/examples/dist/transactions.js
import { AsyncLocalStorage } from 'node:async_hooks';
import { PGlite, type Transaction } from '@electric-sql/pglite';
import { defineInterface, newProxyInstance } from 'cglib-ts';
import { ProxyFactory, createAnnotation, type Advice } from 'cglib-ts/aop';

const db = await PGlite.create();
await db.exec(`
  CREATE TABLE account (name text PRIMARY KEY, balance integer CHECK (balance >= 0));
  INSERT INTO account VALUES ('ada', 100), ('grace', 0);
`);

// The transaction follows the call across await, so nobody has to pass it on.
const currentTransaction = new AsyncLocalStorage<Transaction>();

const Transactional = createAnnotation('Transactional');

const inTransaction: Advice = {
  async invoke(call) {
    const label = `${String(call.method.name)}(${call.args.join(', ')})`;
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
  const connection = currentTransaction.getStore() ?? db;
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

  async balances(): Promise<string> {
    const accounts = await this.accounts.findAll();
    return accounts.map(({ name, balance }) => `${name} ${balance}`).join(', ');
  }
}

const bank = new ProxyFactory(new Bank(mapper))
  .addAdvisor({ pointcut: '@annotation(Transactional)', advice: inTransaction })
  .getProxy();

await bank.transfer('ada', 'grace', 30);
console.log(`balances: ${await bank.balances()}`);

await bank.transfer('ada', 'grace', 500).catch((error: Error) => console.log(`refused: ${error.message}`));
console.log(`balances: ${await bank.balances()}`);

// Overlapping calls get a transaction each. PGlite has one connection, and runs them in turn.
const outcomes = await Promise.allSettled([50, 40, 20].map((amount) => bank.transfer('ada', 'grace', amount)));
console.log(`overlapping: ${outcomes.map(({ status }) => status).join(', ')}`);
console.log(`balances: ${await bank.balances()}`);

await db.close();
