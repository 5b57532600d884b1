// Dates, in UTC: the machine has no other time zone.

struct tm {
    int second, minute, hour, day, month, year, weekday, day_of_year, is_summer;
    long offset;
    const char *zone;
};

enum { DAY = 24 * 60 * 60 };

static long long floor_quotient(long long a, long long b) { return a / b - (a % b < 0); }

// The days from 1970 to the first of a month, which may lie outside 0 to 11. The year is counted
// from March here, so that a leap day comes last.
static long long days_before(long long year, long long month) {
    year += floor_quotient(month - 2, 12);
    month -= 2 + 12 * floor_quotient(month - 2, 12);
    long long leap_days =
        floor_quotient(year, 4) - floor_quotient(year, 100) + floor_quotient(year, 400);
    return 365 * year + leap_days + (153 * month + 2) / 5 - 719468;
}

static struct tm *split_time(long long time, struct tm *date, const char *zone) {
    long long days = floor_quotient(time, DAY), year = 1971 + floor_quotient(400 * days, 146097);
    int seconds = time - days * DAY, month = 11;
    while (days_before(year, 0) > days) year--;
    while (days_before(year, month) > days) month--;
    if (year - 1900 != (int)(year - 1900)) return fail_null(EOVERFLOW);
    *date = (struct tm){
        seconds % 60,
        seconds / 60 % 60,
        seconds / 3600,
        days - days_before(year, month) + 1,
        month,
        year - 1900,
        days + 4 - 7 * floor_quotient(days + 4, 7),
        days - days_before(year, 0),
        .zone = zone,
    };
    return date;
}

static time_t join_time(struct tm *date, const char *zone) {
    long long days = days_before(date->year + 1900ll, date->month) + date->day - 1;
    long long time = days * DAY + date->hour * 3600ll + date->minute * 60ll + date->second;
    return time == (time_t)time && split_time(time, date, zone) ? time : fail(EOVERFLOW);
}

void tzset(void) {
    const char *zone = variable("TZ", 0);
    if (zone && strcmp(zone, "UTC")) sim_unmodelled("a time zone other than UTC");
}

struct tm __localtime_result;
char __asctime_result[26];

struct tm *gmtime_r(const time_t *time, struct tm *date) { return split_time(*time, date, "GMT"); }
struct tm *localtime_r(const time_t *time, struct tm *date) {
    return tzset(), split_time(*time, date, "UTC");
}
struct tm *gmtime(const time_t *time) { return gmtime_r(time, &__localtime_result); }
struct tm *localtime(const time_t *time) { return localtime_r(time, &__localtime_result); }
time_t timegm(struct tm *date) { return join_time(date, "GMT"); }

time_t mktime(struct tm *date) {
    tzset();
    if (date->is_summer > 0) sim_unmodelled("summer time");
    return join_time(date, "UTC");
}

static const char *const weekdays[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                       "Thursday", "Friday", "Saturday"};
static const char *const months[] = {
    "January", "February", "March",     "April",   "May",      "June",
    "July",    "August",   "September", "October", "November", "December",
};

static void append_number(struct bytes *text, const char *format, long long number) {
    char digits[24];
    append(text, digits, snprintf(digits, sizeof digits, format, number));
}

static void append_text(struct bytes *text, const char *more) { append(text, more, strlen(more)); }

static void append_date(struct bytes *text, const char *format, const struct tm *date) {
    for (; *format; format++) {
        if (*format != '%') {
            append(text, format, 1);
            continue;
        }
        switch (*++format) {
        case 'a': append(text, weekdays[date->weekday], 3); break;
        case 'A': append_text(text, weekdays[date->weekday]); break;
        case 'b':
        case 'h': append(text, months[date->month], 3); break;
        case 'B': append_text(text, months[date->month]); break;
        case 'c': append_date(text, "%a %b %e %T %Y", date); break;
        case 'd': append_number(text, "%02lld", date->day); break;
        case 'D':
        case 'x': append_date(text, "%m/%d/%y", date); break;
        case 'e': append_number(text, "%2lld", date->day); break;
        case 'F': append_date(text, "%Y-%m-%d", date); break;
        case 'H': append_number(text, "%02lld", date->hour); break;
        case 'I': append_number(text, "%02lld", (date->hour + 11) % 12 + 1); break;
        case 'j': append_number(text, "%03lld", date->day_of_year + 1); break;
        case 'm': append_number(text, "%02lld", date->month + 1); break;
        case 'M': append_number(text, "%02lld", date->minute); break;
        case 'n': append_text(text, "\n"); break;
        case 'p': append_text(text, date->hour < 12 ? "AM" : "PM"); break;
        case 'r': append_date(text, "%I:%M:%S %p", date); break;
        case 'R': append_date(text, "%H:%M", date); break;
        case 'S': append_number(text, "%02lld", date->second); break;
        case 't': append_text(text, "\t"); break;
        case 'T':
        case 'X': append_date(text, "%H:%M:%S", date); break;
        case 'u': append_number(text, "%lld", date->weekday ? date->weekday : 7); break;
        case 'w': append_number(text, "%lld", date->weekday); break;
        case 'y': append_number(text, "%02lld", (date->year % 100 + 100) % 100); break;
        case 'Y': append_number(text, "%lld", date->year + 1900ll); break;
        case 'z':
            append_number(text, "%+05lld", date->offset / 3600 * 100 + date->offset / 60 % 60);
            break;
        case 'Z': append_text(text, date->zone ? date->zone : "UTC"); break;
        case '%': append_text(text, "%"); break;
        default: sim_unmodelled("a conversion of `strftime` that is not simulated");
        }
    }
}

size_t strftime(char *target, size_t room, const char *format, const struct tm *date) {
    struct bytes text = {0};
    append_date(&text, format, date);
    append(&text, "", 1);
    size_t size = text.size <= room ? text.size : 0;
    memcpy(target, text.data, size);
    sim_delete(text.data);
    return size ? size - 1 : 0;
}

char *asctime_r(const struct tm *date, char *target) {
    if (!strftime(target, 26, "%c\n", date)) sim_unmodelled("a year of more than four digits");
    return target;
}

char *asctime(const struct tm *date) { return asctime_r(date, __asctime_result); }
char *ctime(const time_t *time) { return asctime(localtime(time)); }
char *ctime_r(const time_t *time, char *target) {
    return asctime_r(localtime_r(time, &(struct tm){0}), target);
}
