import { folded } from "./text.ts";

/** The words that headers are made of, by what they mean. A final `*` stands for any ending. */
const WORDS = {
  title:
    "title titel titre titulo titolo titol tytul otsikko rubrik tittel baslik baslig* judul intitule headline заголовок τιτλος タイトル 題目 演題 题目 标题 標題 제목 عنوان כותרת",
  talk: "talk session sess presentation event vortrag vortrage veranstaltung beitrag programmpunkt activity programme program programm programa programma programacao agenda item what paper lecture proposal submission contribution workshop seminar course charla ponencia sesion actividad evento palestra sessao atividade trabalho activite intervention presentazione intervento sessione lezing sessie presentatie activiteit prelekcja wyklad prednaska esitys foredrag eloadas acara kegiatan доклад* выступлен* доповід* событи* мероприяти* セッション 講演 発表 议程 議程 演讲 演講 活动 活動 세션 발표",
  topic:
    "topic subject thema tema temat sujet onderwerp aihe amne konu materi content inhalt тема 内容 內容 主题 主題 议题 議題 テーマ 주제",
  name: "name nom nombre nome naam namn navn nimi nazwa nazev nev nama fullname label имя названи* назва фио 名前 氏名 姓名 名称 名稱 이름",
  subtitle: "subtitle untertitel subtitulo sottotitolo ondertitel soustitre подзаголовок 副标题 副題",
  speaker:
    "speaker presenter person people author lecturer instructor facilitator trainer teacher panelist panellist artist performer featuring presented who vortragend* referent* referierend* sprecher* redner* dozent* autor* wer qui quien quem wie intervenant* orateur oratrice conferencier* auteur animateur ponente orador* expositor* conferencista disertante palestrante ministrante apresentador* relator* spreker prelegent* prowadzac* recnik prednasejici puhuja talare foredragsholder eloado konusmaci pembicara narasumber докладчик* спикер* спікер* доповідач* автор* лектор* ομιλητ* 登壇者 発表者 講演者 講師 スピーカー 演讲者 演讲人 演講者 讲者 講者 讲师 嘉宾 主讲 报告人 作者 발표자 연사 강사 المتحدث מרצה",
  host: "host moderator* moderation moderador* leader lead faculty guest organiser organizer convener convenor responsable responsavel by",
  first: "fname first given fore prenom vorname voornaam imie fornamn etunimi",
  last: "lname last family sur nachname familienname apellido sobrenome cognome achternaam nazwisko efternamn sukunimi фамилия",
  company:
    "company companies organisation organization org affil* inst institution institute employer university firma unternehmen entreprise societe empresa organizacion institucion instituicao azienda bedrijf organisatie компания организация 所属 会社 公司 单位 單位 소속",
  job: "job position role occupation designation profession cargo poste fonction должность 役職 职位",
  bio: "bio biograph* biograf* биография プロフィール 略歴",
  twitter: "twitter handle",
  abstract:
    "abstract summary synopsis short teaser blurb excerpt kurzbeschreibung zusammenfassung resume resumen resumo sommario samenvatting аннотация тезисы 概要 摘要 简介 簡介 요약",
  description:
    "description desc descr details long beschreibung descripcion descricao descrizione beschrijving omschrijving opis popis kuvaus beskrivning описание 説明 詳細 描述 介绍 설명",
  track:
    "track category categories stream theme strand kategorie categorie categoria trilha eje thematique sciezka трек секция поток トラック 分类 트랙",
  language: "language lang locale sprache langue idioma lingua taal jezyk язык 言語 语言 語言 언어",
  format: "format formato формат 形式",
  type: "type kind typ art tipo soort rodzaj тип 種別 种类 类型 類型",
  status: "status statut estado stato decision статус 状态 狀態",
  state: "state",
  cancelled: "cancelled canceled abgesagt annule cancelado",
  published: "published publish public accepted confirmed approved visible active selected veroffentlicht",
  hidden: "hidden hide private draft rejected withdrawn deleted",
  record: "record recorded recording aufzeichnung",
  not: "not no dont optout opt keine",
  room: "room hall stage auditorium raum saal buhne salle sala salon aula auditorio palco zaal lokaal ruimte sal rum sali mistnost terem ruang* зал аудитория комната αιθουσα 会場 部屋 教室 会议室 會議室 会场 ルーム ホール 강의실 قاعة",
  place:
    "location loc venue place where space ort wo lieu lugar local ubicacion espacio luogo locatie miejsce misto plats paikka sted helyszin yer tempat место місце 場所 地点 地點 场地 場地 장소 المكان",
  date: "date datum fecha data dato paivamaara pvm tarih tanggal дата ημερομηνια 日付 日期 日程 日時 날짜 일자 التاريخ תאריך",
  day: "day weekday tag wochentag jour dia giorno dag dzien den paiva nap gun hari день 曜日 星期 요일",
  month: "month monat mois mes mese maand",
  year: "year jahr annee ano anno jaar",
  time: "time hour when slot timeslot timing datetime timestamp zeit uhrzeit wann heure horaire creneau hora horario ora orario tijd godzina czas cas tid aika klo ido saat waktu jam время час ωρα 時間 時刻 时间 时段 시간 الوقت שעה",
  start:
    "start starting begin beginning from dtstart beginn anfang von debut inicio inicia comienzo desde inizio aanvang van poczatek od zacatek alku kezdes baslangic mulai начал* початок 開始 开始 시작",
  end: "end ending finish stop until till to dtend ende bis fin final finaliza fim termino hasta fine eind einde tot koniec konec slut loppu bitis selesai конец окончани* кінець 終了 结束 結束 종료",
  duration:
    "duration dur length minute min dauer lange minuten duree duracion duracao durata duur minuto длительность продолжительность 时长 所要",
  zone: "timezone zone tz zeitzone",
  url: "url link website web permalink href enlace lien ссылка 链接",
  id: "id code key ref reference",
  guid: "guid uuid uid",
  trade:
    "price amount quantity qty order invoice payment paid revenue sale customer sku ticket attendee shirt dietary",
  other:
    "email mail phone photo image img picture pic avatar headshot thumbnail logo icon slide video youtube color colour level difficulty complexity experience audience note comment remark chair tags keyword slug count capacity seats rating score vote created updated modified submitted deadline country city address floor building sponsor linkedin github facebook mastodon instagram pronoun gender file pdf class css number size zoom volunteer reviewer owner line tagline recorder",
  filler:
    "schedule scheduled optional required the of a at s is and or in for de del la le du do da der des full co hh mm yyyy dd h hr sec second utc gmt cet cest est edt pst pdt cst cdt bst jst ist et pt ct en text value",
};

export type Meaning = keyof typeof WORDS;

const SPACELESS = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;
/** The longest first, so that a word is not taken for a shorter one that it holds. */
const ENTRIES = Object.entries(WORDS)
  .flatMap(([meaning, words]) => words.split(" ").map((word) => [folded(word), meaning as Meaning] as const))
  .sort(([a], [b]) => b.length - a.length);
const WHOLE = new Map(ENTRIES);
const STEMS = ENTRIES.filter(([word]) => word.endsWith("*"));
const UNSPACED = ENTRIES.filter(([word]) => SPACELESS.test(word));

const lookUp = (word: string): Meaning | undefined =>
  WHOLE.get(word) ??
  WHOLE.get(word.replace(/s$/, "")) ??
  STEMS.find(([stem]) => word.startsWith(stem.slice(0, -1)))?.[1];

/** What one word means. It may be several written together, as `starttime`, `Vortragstitel` and `開始時間` are. */
function meaningsOfWord(word: string): (Meaning | undefined)[] {
  if (SPACELESS.test(word)) {
    let rest = word;
    const found = UNSPACED.filter(([part]) => {
      const held = rest.includes(part);
      rest = rest.replace(part, " ");
      return held;
    });
    return found.length > 0 ? found.map(([, meaning]) => meaning) : [undefined];
  }
  return splitCompound(word, 3) ?? [undefined];
}

/** The meanings of the known words, at most `most` of them, that make up a word. */
function splitCompound(word: string, most: number): Meaning[] | undefined {
  const whole = lookUp(word);
  if (whole) return [whole];
  for (let cut = 3; most > 1 && cut <= word.length - 2; cut++) {
    const first = lookUp(word.slice(0, cut));
    const rest = first && first !== "filler" && splitCompound(word.slice(cut), most - 1);
    if (rest && !rest.includes("filler")) return [first, ...rest];
  }
  return undefined;
}

/** The meaning of each of a text's words, or undefined for a word that is not known. */
export function meaningsOf(text: string): (Meaning | undefined)[] {
  const words =
    folded(text.replace(/['’]/g, "").replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")).match(/[\p{L}\p{M}]{1,40}/gu) ??
    [];
  return words.flatMap(meaningsOfWord).filter((meaning) => meaning !== "filler");
}
