# French. The keys are explained by en.yaml.
start: debut*, *debut, deb, depuis, survenue, declenchement, apparition
end: fin, jusqu*, retabli*, remise, reprise, cloture, realimentation
estimated: estime*, prevu*, prevision*
actual: reel*, effecti*
recorded: mise a jour, maj, modifi*, publication
reported: signal*, creation, declaration
commissioning: mise en service
moment: date*, heure, horodat*, jour
duration: duree*
seconds: secondes
minutes: mn
hours: heures
days: jours
id: numero, identifiant
outage: coupure*, panne*, incident*, evenement*, interruption*, indisponibilite*
asset: >
  ouvrage, ligne, depart, liaison, equipement, tranche, unite, groupe, transformateur, eolienne
line: ligne, liaison
errand: intervention, reparation
supply: alimentation, retabli*
station: poste, centrale
cause: cause*, motif*, origine
kind: type, nature, categorie
status: statut, etat
customers: client*, usagers, foyers, abonnes
not_affected: desservis, pourcent*
how_many: nombre d, nombre de, nb
voltage: tension
region: region, departement, commune, secteur
filler: de, du, des, d, l, la, le, nom, libelle, pour
planned: planifie*, programme, programmee*, programmes, prevu*
unplanned: fortuit*, imprevu*, force, forcee*, incident, panne, urgence, accidentel*
negation: non, pas
maintenance: travaux, entretien, preventi*
mishap: erreur, defaut, tiers, arrachage
cancelled: fausse alerte, fausse alarme, annule*, rejete*, refuse*, supprime*, retire, retiree, doublon
pending: demande, demandee
put_off: reporte, reportee
restored: retabli*, realimente*
"yes": oui, o, vrai
"no": non, faux
entry: arret, alarme, fonctionnement
place: ville, localite, lieu, quartier
attribute: >
  priorite, equipe, operateur, exploitant, meteo, mois, annee, rue, adresse, sens, niveau,
  resultat, commentaire*, remarque*, filiere, reseau
damaged: endommage*, defaillant*, defectueu*
forced: defaut*, defaillance*, avarie*, declenchement*, curati*, correcti*, alarme
down: arret*, hors service, hors tension, indisponible, ouvert*, reparation
shedding: delestage*, coupure* tournante*
in_service: en service, en marche, en fonctionnement, en production, sous tension, ras
idle: en attente, attente, veille, manque de vent, vent faible
notice: essai*, avertissement, exercice
up: marche, ferme, fermee
attribute_value: hta, htb, aerien*, souterrain*, breve, longue
hazard: >
  arbre*, branche*, foudre, orage*, tempete*, vent, neige, givre, oiseau*, surcharge, inconnu*,
  court circuit, usure
part: >
  connecteur*, conducteur*, poteau*, support, isolateur*, parafoudre*, disjoncteur*,
  transformateur*, jonction, ligne
loss: perte*
hardware: equipement
without: sans
took_place: actif, en cours, resolu*, termine*, clos*, clotur*, valide*
