import type { IncomingMessage } from 'node:http';
import { Controller, Get, Injectable, Module, type OnApplicationBootstrap, UseGuards } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  AbstractApplication,
  type AccessToken,
  CurrentApplication,
  CurrentToken,
  OAuthApplicationService,
  oauthMigrations,
  OAuthModule,
  type OAuthUsers,
  RequiredScopes,
  ResourceOwner,
  TokenHasScope,
} from 'nestjs-oauth-toolkit';
import { Column, Entity, type MigrationInterface, type QueryRunner } from 'typeorm';

export const port = Number(process.env.PORT);

interface User {
  id: string;
}

@Entity('oauth_application')
export class HostApplication extends AbstractApplication {
  @Column({ type: 'varchar', length: 32, nullable: true }) tier!: string | null;
}

class AddTier1800000000000 implements MigrationInterface {
  async up(runner: QueryRunner) {
    await runner.query('ALTER TABLE oauth_application ADD tier varchar(32)');
  }

  async down(runner: QueryRunner) {
    await runner.dropColumn('oauth_application', 'tier');
  }
}

@Injectable()
class HostUsers implements OAuthUsers<User> {
  currentUser(request: IncomingMessage) {
    const id = /\buser=(\w+)/.exec(request.headers.cookie ?? '')?.[1];
    return id ? { id, authTime: new Date() } : null;
  }

  findById(id: string) {
    return { id };
  }

  claims({ id }: User) {
    return { email: `${id}@example.com` };
  }
}

@Injectable()
class Seeder implements OnApplicationBootstrap {
  constructor(private readonly applications: OAuthApplicationService<HostApplication>) {}

  async onApplicationBootstrap() {
    await this.applications.create({
      name: 'Player',
      clientId: 'player',
      clientSecret: 'the-secret-of-the-player',
      redirectUris: ['https://client.example/callback'],
      tier: 'gold',
    });
  }
}

@Controller('me')
@UseGuards(TokenHasScope)
@RequiredScopes('read')
class MeController {
  @Get()
  show(
    @CurrentToken() token: AccessToken,
    @ResourceOwner() user: User,
    @CurrentApplication() application: HostApplication,
  ) {
    return {
      user: user.id,
      mayWrite: token.allowsScopes(['write']),
      tier: application.tier,
      isSubclass: application instanceof HostApplication,
    };
  }
}

@Module({
  imports: [
    TypeOrmModule.forRoot({
      ...JSON.parse(process.env.DATABASE_OPTIONS!),
      autoLoadEntities: true,
      migrations: [...oauthMigrations, AddTier1800000000000],
      migrationsRun: true,
      retryAttempts: 1,
    }),
    OAuthModule.forRoot({
      issuer: `http://127.0.0.1:${port}`,
      secret: 'a-test-secret-of-more-than-32-characters',
      scopes: { read: 'See your songs', write: 'Change your songs' },
      loginUrl: '/login',
      users: HostUsers,
      entities: { application: HostApplication },
      oidc: {},
      keys: { algorithms: ['RS256'] },
    }),
  ],
  controllers: [MeController],
  providers: [Seeder],
})
export class AppModule {}
