CREATE TABLE `attachments` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`talk_id` integer NOT NULL,
	`title` text,
	`file` text NOT NULL,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL,
	FOREIGN KEY (`talk_id`) REFERENCES `talks`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `attachments_talk` ON `attachments` (`talk_id`);--> statement-breakpoint
CREATE TABLE `conference` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`title` text,
	`acronym` text,
	`url` text,
	`timezone` text,
	`day_change` text DEFAULT '04:00' NOT NULL,
	`ratings_open` integer DEFAULT false NOT NULL,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `imported` (
	`kind` text NOT NULL,
	`record_id` integer NOT NULL,
	`source` text NOT NULL,
	`memory` text NOT NULL,
	PRIMARY KEY(`source`, `kind`, `record_id`)
);
--> statement-breakpoint
CREATE TABLE `ratings` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`talk_id` integer NOT NULL,
	`score` integer NOT NULL,
	`comment` text,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL,
	FOREIGN KEY (`talk_id`) REFERENCES `talks`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `ratings_talk` ON `ratings` (`talk_id`);--> statement-breakpoint
CREATE TABLE `rooms` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`name` text NOT NULL,
	`capacity` integer,
	`description` text,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `rooms_name_unique` ON `rooms` (`name`);--> statement-breakpoint
CREATE TABLE `speakers` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`name` text NOT NULL,
	`title` text,
	`company` text,
	`url_company` text,
	`twitter` text,
	`bio` text,
	`status` text DEFAULT 'confirmed' NOT NULL,
	`awaits_talk` integer DEFAULT false NOT NULL,
	`links` text DEFAULT '[]' NOT NULL,
	`contact` text,
	`photo` text,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `talks` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`guid` text NOT NULL,
	`title` text NOT NULL,
	`subtitle` text,
	`abstract` text,
	`description` text,
	`track` text,
	`language` text,
	`format` text,
	`day` text,
	`start_time` text,
	`end_time` text,
	`starts_at` text,
	`ends_at` text,
	`duration` integer,
	`status` text DEFAULT 'confirmed' NOT NULL,
	`links` text DEFAULT '[]' NOT NULL,
	`type` text DEFAULT 'talk' NOT NULL,
	`details` text,
	`room_id` integer,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL,
	FOREIGN KEY (`room_id`) REFERENCES `rooms`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `talks_day` ON `talks` (`day`,`status`);--> statement-breakpoint
CREATE INDEX `talks_room` ON `talks` (`room_id`,`day`);--> statement-breakpoint
CREATE TABLE `talks_speakers` (
	`talk_id` integer NOT NULL,
	`speaker_id` integer NOT NULL,
	`position` integer DEFAULT 0 NOT NULL,
	PRIMARY KEY(`talk_id`, `speaker_id`),
	FOREIGN KEY (`talk_id`) REFERENCES `talks`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`speaker_id`) REFERENCES `speakers`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `talks_speakers_speaker` ON `talks_speakers` (`speaker_id`);