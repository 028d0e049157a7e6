package textfile

import (
	"slices"
	"strings"
)

// The words of dates in English, German, French, Spanish, Italian, Dutch and
// Portuguese, without their accents.
var (
	monthNames = [12]string{
		"january januar janner janvier enero gennaio januari janeiro",
		"february februar fevrier febrero febbraio februari fevereiro",
		"march marz maerz mrz mars marzo maart mrt marco",
		"april avril abril aprile",
		"may mai mayo maggio mei maio",
		"june juni juin junio giugno junho",
		"july juli juillet julio luglio julho",
		"august aout agosto augustus",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december dezember decembre diciembre dicembre dezembro",
	}
	weekdayNames = strings.Fields(`monday tuesday wednesday thursday friday saturday sunday
		montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche
		lunes martes miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica
		maandag dinsdag woensdag donderdag vrijdag zaterdag zondag segunda terca quarta quinta sexta`)
	weekWords   = []string{"w", "wk", "week", "cw", "kw", "woche", "semaine", "semana"}
	fillerWords = []string{"st", "nd", "rd", "th", "er", "of", "at", "de", "del", "feira", "uhr", "z", "m", "年", "月", "日", "년", "월", "일", "火", "水", "木", "金", "土"}
)

// monthsByPrefix holds every abbreviation of three letters or more, with 0 for
// one that two months share.
var monthsByPrefix = func() map[string]int {
	months := map[string]int{}
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			for end := 3; end <= len(name); end++ {
				if month, taken := months[name[:end]]; taken && month != i+1 {
					months[name[:end]] = 0
				} else {
					months[name[:end]] = i + 1
				}
			}
		}
	}
	return months
}()

// MonthNumber returns the month that a word names or abbreviates, from 1, or 0.
func MonthNumber(word string) int { return monthsByPrefix[plainLetters(word)] }

func isWeekday(word string) bool {
	return len(word) >= 2 && slices.ContainsFunc(weekdayNames, func(name string) bool { return strings.HasPrefix(name, word) })
}
