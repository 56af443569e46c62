import { BadRequestException, Body, Controller, Get, Post, UseGuards } from '@nestjs/common';
import { TokenHasReadWriteScope } from 'nestjs-oauth-toolkit';

export interface Song {
  title: string;
}

const MAX_SONGS = 100;

@Controller('api/songs')
@UseGuards(TokenHasReadWriteScope)
export class SongsController {
  private songs: Song[] = [{ title: 'Greensleeves' }, { title: 'Scarborough Fair' }];

  @Get()
  list(): Song[] {
    return this.songs;
  }

  @Post()
  add(@Body() body: { title?: unknown } | undefined): Song {
    const title = body?.title ?? 'Untitled';
    if (typeof title !== 'string' || title.length > 200)
      throw new BadRequestException('The title must be text of up to 200 characters.');
    this.songs = [...this.songs, { title }].slice(-MAX_SONGS);
    return { title };
  }
}
