# German. The keys are explained by en.yaml.
start: "*beginn*, *anfang*, von, ab, aus, eintritt*, abschalt*, ausschalt*"
end: "*ende, ende*, endzeit*, enddatum, bis, ein, wiederversorg*, wiederherstell*, behoben, zuschalt*"
estimated: voraussichtl*, vorauss, geschatzt*, geschaetzt*, erwartet*, prognos*, soll
actual: tatsachlich*, ist
recorded: aktualis*, stand, geandert, anderung*, veroffentlich*
reported: "*meldung, gemeldet, erstellt, erfasst"
commissioning: inbetriebnahme*, baujahr, stilllegung*
moment: "*datum, *zeit, zeitpunkt, tag"
duration: "*dauer*"
seconds: sek, sekunden
minutes: minuten
hours: std, stunden
days: tage, tagen
id: "*nummer, *nr, kennung"
outage: storung*, stoerung*, ereignis*, unterbrechung*, ausfall*, vorgang*, auftrag*
asset: "*leitung, betriebsmittel, abgang, stromkreis, anlage, block, trafo, transformator, einheit"
line: "*leitung, stromkreis"
errand: auftrag*, reparatur*
supply: "*versorg*"
station: umspannwerk, kraftwerk, uw
cause: "*ursache*, *grund, *anlass"
kind: "*art, *typ, kategorie"
status: zustand
customers: "*kunden*, *verbraucher*, haushalte"
not_affected: gesamt*, versorgte
how_many: anzahl
voltage: "*spannung"
region: "*gebiet, bezirk, kreis, landkreis, gemeinde, bundesland"
filler: der, die, das, des, und, bezeichnung, arbeiten
planned: geplant*, planmassig*, planmaessig*, angekundigt*
unplanned: ungeplant*, unplanmassig*, ausserplanmassig*, storung, stoerung, zufallig*, erzwungen*
negation: nicht, keine
maintenance: wartung*, instandhaltung*, revision, bauarbeiten
mishap: "*fehler*, mangel*, schaden"
cancelled: storniert*, storno, abgesagt*, abgelehnt*, zuruckgezogen*, geloscht*, entfallen, ungultig*
pending: beantragt
put_off: verschoben
restored: wiederversorgt, eingeschaltet, ein
"yes": ja, j, wahr
"no": nein, falsch
