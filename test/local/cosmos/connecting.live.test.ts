import { describe, expect, it } from 'vitest';
import { createIdentity } from '../../../local/certificate.js';
import { clientOf, start } from './support.js';

const LOCAL = 'SELECT cluster_name, data_center, release_version, tokens FROM system.local';

describe('connecting to the Cosmos stand-in', () => {
  it('looks like one node of Cosmos DB, on protocol 4', async () => {
    const { standIn, client } = await start();
    const { rows, info } = await client.execute(LOCAL, [], { prepare: false });
    expect(rows[0]).toMatchObject({
      cluster_name: 'CosmosProd',
      data_center: 'West US 2',
      release_version: '3.11.0',
    });
    expect(rows[0]!.tokens).toHaveLength(64);
    expect(info.customPayload).toHaveProperty('RequestCharge');
    expect(standIn.counters()).toMatchObject({
      refusedLogins: 0,
      requests: 0,
      serverNames: ['localhost'],
    });
  });

  it('takes only the current key, and keeps those who are logged in', async () => {
    const { standIn, client } = await start();
    await client.connect();
    const stale = clientOf(standIn);
    const key = standIn.rotatePassword();
    await expect(stale.connect()).rejects.toThrow('Invalid Cosmos DB account or key');
    expect(standIn.counters().refusedLogins).toBe(1);
    expect(standIn.connectionString).toContain(`Password=${key};`);
    expect((await client.execute(LOCAL)).rowLength).toBe(1);
    expect((await clientOf(standIn).execute(LOCAL)).rowLength).toBe(1);

    standIn.rotatePassword({ dropConnections: true });
    await expect(client.execute(LOCAL)).rejects.toThrow();
  });

  it('takes an access token that its callback accepts', async () => {
    const { standIn } = await start({ acceptsToken: (token) => token === 'good' });
    const logIn = (username: string, password: string) =>
      clientOf(standIn, { credentials: { username, password } }).connect();
    await logIn(standIn.username, 'good');
    await expect(logIn(standIn.username, 'bad')).rejects.toThrow('Invalid Cosmos DB account');
    await expect(logIn('another', 'good')).rejects.toThrow('Invalid Cosmos DB account');
  });

  it('can serve a certificate for another host, or one that is in use already', async () => {
    const wrong = await start({ hostNames: ['other.example'] });
    await expect(wrong.client.connect()).rejects.toThrow(/altnames/);

    const identity = await createIdentity();
    const { standIn, client } = await start({ identity });
    await client.connect();
    expect(standIn.certificate).toBe(identity.certificate);
    const sslOptions = { ca: wrong.standIn.certificate, rejectUnauthorized: true };
    await expect(clientOf(standIn, { sslOptions }).connect()).rejects.toThrow(/self.signed/);
  });

  it('lets open connections die in silence, while new ones work', async () => {
    const { standIn, client } = await start();
    await client.execute(LOCAL);
    standIn.silenceConnections();
    await expect(client.execute(LOCAL, [], { readTimeout: 100 })).rejects.toThrow(/did not reply/);
    expect((await clientOf(standIn).execute(LOCAL)).rowLength).toBe(1);
  });
});
