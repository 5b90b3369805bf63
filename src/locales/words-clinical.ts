/** The words of the search for codes. They are model-written, and lead only to names: no code stands here. */

import { withoutAccents } from './locale.js';

const list = (text: string): string[] => withoutAccents(text).split(/[,;]\s+/);

/**
 * A line is a term as the code systems word it, a colon, and what people say for it: English synonyms and abbreviations,
 * then Indonesian, Spanish, Portuguese, French and Swahili, with a semicolon after each language. A word that differs
 * from the English only by `spellings` needs no entry. One that stands on several lines has several meanings.
 */
const GLOSSARY = `
hypertension: htn, hpt, high blood pressure; hipertensi, darah tinggi, tekanan darah tinggi; presión alta; hipertensão, pressão alta; hta
hypertension: hypertension artérielle, hipertensión arterial, hipertensão arterial; shinikizo la juu la damu, presha
hypertensive disorder, systemic arterial: hypertension
hypotension: low blood pressure; hipotensi, darah rendah; hipotensão
low blood pressure: hypotension; hipotensi; hipotensão
diabetes mellitus: dm, diabetes; kencing manis, diabetes melitus; diabète; kisukari
diabetes mellitus type 1: t1dm, iddm
diabetes mellitus type 2: t2dm, niddm
gestational diabetes mellitus: gdm, gestational diabetes; diabetes gestasional; diabetes gestacional; diabète gestationnel
tuberculosis: tb; tbc, tuberkulosis; tuberculose; kifua kikuu
pulmonary tuberculosis: ptb; tb paru
human immunodeficiency virus: hiv; vih; vvu
human immunodeficiency virus infection: hiv, hiv infection; vih; vvu
acquired immune deficiency syndrome: aids; sida; ukimwi
sexually transmitted infectious disease: sti, std, sexually transmitted infection; ims; its; ist
urinary tract infectious disease: uti, urinary tract infection; isk, infeksi saluran kemih; infección urinaria; infecção urinária; infection urinaire
upper respiratory infection: uri, urti, upper respiratory tract infection
acute respiratory infection: ari; ispa; ira
chronic obstructive lung disease: copd, chronic obstructive pulmonary disease; ppok; epoc; dpoc; bpco
chronic kidney disease: ckd; pgk
congestive heart failure: chf, ccf
heart failure: hf; gagal jantung; insuficiencia cardíaca; insuffisance cardiaque
myocardial infarction: mi, heart attack; serangan jantung; infarto; infarctus
cerebrovascular accident: cva, stroke; acv; avc; kiharusi
atrial fibrillation: af, afib
deep venous thrombosis: dvt, deep vein thrombosis
gastroesophageal reflux disease: gerd, gord
pelvic inflammatory disease: pid
human papillomavirus: hpv; vph
hepatitis b: hbv, hep b, hepb
hepatitis c: hcv, hep c
hepatitis b surface antigen: hbsag
hep b: hepatitis b, hepb; hb0
hep a: hepatitis a
postpartum hemorrhage: pph; perdarahan pascasalin; hpp
antepartum hemorrhage: aph
premature rupture of membranes: prom; kpd, ketuban pecah dini; rpm
pregnancy induced hypertension: pih, gestational hypertension
fetal growth restriction: iugr, fgr, intrauterine growth restriction
low birth weight: lbw; bblr
pre eclampsia: preeclampsia; preeklampsia, preeklamsia; prééclampsie, pré éclampsie
eclampsia: eklamsia; éclampsie; kifafa cha mimba
cesarean section: c section, csection, cs, lscs, cesarean; sc, sesar, seksio sesarea; cesárea; cesariana; césarienne
miscarriage: spontaneous abortion; keguguran; aborto espontáneo; fausse couche
stillbirth: stillborn; lahir mati; mortinato; natimorto; mort né
intrauterine contraceptive device: iud, iucd, intrauterine device; akdr; diu; stérilet
contraception: family planning, birth control; kb, kontrasepsi; anticoncepción; contracepção; uzazi wa mpango
antenatal: prenatal; pré natal; prénatal
antenatal care: anc; cpn
postpartum: postnatal, post partum; nifas, pascasalin; posparto; pós parto
pregnancy: kehamilan, hamil; embarazo; gravidez, gestação; grossesse; ujauzito, mimba
pregnant: hamil; embarazada; grávida; enceinte; mjamzito
delivery: childbirth; persalinan; parto; accouchement; kujifungua
birth: lahir, kelahiran; nacimiento; nascimento; naissance; kuzaliwa
fetal: fetus; janin; feto
neonatal: newborn, neonate; neonatus, bayi baru lahir; recién nacido; recém nascido; nouveau né
premature: preterm; prematuro
breast fed: breastfeeding, breastfed; menyusui; lactancia; amamentação; allaitement; kunyonyesha
movement: gerakan; movimiento; movimento; mouvement
fever: pyrexia, febrile; demam; fiebre; febre; fièvre; homa
cough: batuk; tos; tosse; toux; kikohozi, kukohoa
headache: sakit kepala, nyeri kepala; cefalea, dolor de cabeza; cefaleia, dor de cabeça; céphalée, mal de tête, maux de tête; maumivu ya kichwa
abdominal pain: stomach ache; sakit perut; mal de ventre
pain: ache; nyeri; dolor; dor; douleur; maumivu
vomiting: emesis; muntah; vómito; vomissement; kutapika
nausea: mual; nausée; kichefuchefu
diarrhea: loose stools; diare, mencret; diarrea; diarreia; diarrhée; kuhara, kuharisha
constipation: sembelit, konstipasi; estreñimiento; obstipação, prisão de ventre
dyspnea: sob, shortness of breath, breathlessness, difficulty breathing; sesak, sesak napas, sesak nafas; disnea; falta de ar, dispneia; dyspnée
seizure: convulsion, fits; kejang; convulsão; degedege
dizziness: dizzy; pusing; mareo; tontura; vertige; kizunguzungu
syncope: fainting; pingsan; desmayo; desmaio; kuzimia
fatigue: tiredness, tired; lelah; cansancio, fatiga; cansaço, fadiga; uchovu
edema: edem; oedème; uvimbe
swelling: swollen; bengkak; hinchazón; inchaço; gonflement; kuvimba
bleeding: hemorrhage; perdarahan, pendarahan; sangrado; sangramento; saignement; kutokwa na damu
hemorrhage: bleeding; perdarahan, pendarahan; hemorragia; hémorragie
jaundice: icterus; ikterus; ictericia; ictère, jaunisse; manjano
pale complexion: pallor, pale; pucat; palidez; pâleur
eruption of skin: rash; ruam; sarpullido; exantema; éruption cutanée; upele
itching: itch, pruritus; gatal; picazón; coceira; démangeaison; kuwashwa
dysuria: painful urination, pain on urination, burning urination; disuria; dysurie
vaginal discharge: keputihan; flujo vaginal; corrimento vaginal; pertes vaginales
dehydration: dehidrasi; deshidratación; desidratação; déshydratation
anemia: kurang darah; anémie; upungufu wa damu
malnutrition: undernutrition; gizi buruk, malnutrisi; desnutrición; desnutrição; utapiamlo
obesity: obese; obesitas; obesidad; obesidade; obésité
asthma: asma; asthme; pumu
pneumonia: radang paru; neumonía; pneumonie; nimonia
malaria: paludismo; paludisme, palu
measles: campak; sarampión; sarampo; rougeole; surua
mumps: gondongan; paperas; caxumba; oreillons
rubella: rubéola; rubéole
varicella: chickenpox, chicken pox; cacar air; varicelle; tetekuwanga
pertussis: whooping cough; batuk rejan; tos ferina; coqueluche; kifaduro
diphtheria: difteri; difteria; diphtérie
tetanus: tétanos; tétano; pepopunda
cholera: cólera; kipindupindu
typhoid fever: typhoid; tifoid, demam tifoid; fiebre tifoidea; febre tifoide; typhoïde; homa ya matumbo
yellow fever: demam kuning; fiebre amarilla; febre amarela; fièvre jaune; homa ya manjano
dengue hemorrhagic fever: dhf; dbd, demam berdarah
influenza: flu; gripe; grippe
common cold: pilek; resfriado; rhume; mafua
syphilis: kaswende
gonorrhea: gonore; gonorrea; gonorreia; gonorrhée; kisonono
leprosy: kusta; lepra; hanseníase; lèpre; ukoma
epilepsy: epilepsia; épilepsie; kifafa
depressive disorder: depression; depresi; depressão
anxiety: cemas, kecemasan; ansiedad; ansiedade; anxiété
malignant neoplastic disease: cancer; kanker; saratani
malignant tumor: cancer; kanker; saratani
infection: infeksi; infección; infecção; maambukizi
disease: disorder, illness; penyakit; enfermedad; doença; maladie; ugonjwa
disorder: disease
allergy: alergi; alergia; allergie; mzio
wound: luka; herida; ferida; plaie; jeraha, kidonda
fracture: patah tulang, fraktur; fractura; fratura
burn: luka bakar; quemadura; queimadura; brûlure
smoker: smokes, smoking; merokok, perokok; fumador; fumante; fumeur; mvutaji
blood: darah; sangre; sangue; sang; damu
blood group: blood type; golongan darah, goldar; grupo sanguíneo; groupe sanguin; kundi la damu
glucose: sugar; gula, glukosa; glucosa; glicose; sukari
blood glucose: bg, bsl, rbs; gds; glucemia; glicemia; glycémie
hemoglobin: hgb; hemoglobina
hemoglobin a1c: hba1c, a1c
hematocrit: hct, pcv; hematocrito
leukocytes: wbc, white blood cells, white cells; leukosit; leucocitos
erythrocytes: rbc, red blood cells, red cells; eritrosit; eritrocitos
platelets: plt; trombosit; plaquetas; plaquettes
creatinine: kreatinin; creatinina
cholesterol: kolesterol; colesterol
complete blood count: cbc, fbc, full blood count; darah lengkap; hemograma; nfs
alanine aminotransferase: alt, sgpt
aspartate aminotransferase: ast, sgot
glomerular filtration rate: gfr, egfr
electrocardiographic: ecg, ekg, electrocardiogram
ultrasonography: ultrasound; usg; ecografía; ultrassom; échographie
ultrasound: usg; ecografía; ultrassom; échographie
radiography: x ray, xray; rontgen; radiografía; radiographie
urine: air kencing; orina; urina; mkojo
protein: proteína
abdominal: abdomen, belly, stomach; perut; barriga; ventre; tumbo
chest: dada; pecho; peito; poitrine; kifua
back: punggung; espalda; costas; dos; mgongo
head: kepala; cabeza; cabeça; tête; kichwa
heart: cardiac; jantung; corazón; coração; coeur; moyo
kidney: renal; ginjal; riñón; rim; rein; figo
liver: hepatic; hígado; fígado; foie
lung: paru; pulmón; pulmão; poumon; mapafu
breast: payudara; mama; sein; matiti
eye: mata; ojo; olho; oeil; jicho
ear: telinga; oído; ouvido; oreille; sikio
skin: kulit; piel; pele; peau; ngozi
umbilical cord: tali pusat; cordón umbilical; cordão umbilical; cordon ombilical; kitovu
vaginal: vagina; pervaginam; uke
acute: akut; agudo, aguda; aigu, aiguë
chronic: kronis, kronik; crónico, crónica; chronique; sugu
severe: berat; grave, severo, severa; kali
mild: ringan; leve; léger
moderate: sedang; moderado, moderada; modéré
reduced: decreased; berkurang; disminuido; diminuído; diminué
decreased: reduced
positive: pos; positif; positivo; chanya
negative: neg; negatif; negativo; hasi
history: hx; riwayat; antecedentes; antécédent; historia
family: keluarga; familiar; familial; familia
vaccine: vaccination, immunization; vaksin, imunisasi; vacuna; vacina; vaccin; chanjo
vaccination: vaccine, immunization; vaksinasi, imunisasi; vacunación; vacinação
tetanus toxoid: tt
dtp: dpt
dtp hib hep b: penta, pentavalent, dpt hb hib
opv: oral polio; polio tetes; vpo; vop
pneumococcal conjugate: pcv
iron: besi, zat besi; hierro; ferro; fer
folic acid: folate; asam folat; ácido fólico; acide folique
paracetamol: acetaminophen; parasetamol
acetaminophen: paracetamol; parasetamol
`;

/** Everyday English for a term that the code systems word otherwise, as term: synonyms. A bar separates the entries of a line. */
const SYNONYMS = `
blurring of visual image: blurred vision, blurry vision | sore throat symptom: sore throat | nasal discharge: runny nose
tachycardia: fast heart rate, rapid heart rate, rapid pulse | bradycardia: slow heart rate, slow pulse
tachypnea: fast breathing, rapid breathing | respiratory crackles: rales, crepitations | dyspnea: breathless
indrawing of ribs during respiration: chest indrawing | hemoptysis: coughing blood, coughing up blood
hematochezia: blood in stool, bloody stool | blood in urine: hematuria | bleeding from nose: nosebleed, epistaxis
hemorrhoids: piles | venous varices: varicose veins | backache: back pain | otalgia: earache, ear pain
bleeding from vagina: vaginal bleeding, pv bleeding | candidiasis: thrush, yeast infection | herpes zoster: shingles
infestation caused by sarcoptes scabiei var hominis: scabies | conjunctivitis: pink eye | asthenia: weakness
lymphadenopathy: swollen glands, swollen lymph nodes | gallbladder calculus: gallstones | nutritional stunting: stunting
hypercholesterolemia: high cholesterol | hypoglycemia: low blood sugar | hyperglycemia: high blood sugar
laceration: tear | traumatic injury: injury, trauma | lump: mass | mass: lump | illness: ill, sick, unwell
malignant neoplasm: cancer | anxiety disorder: anxiety | fetal growth retardation: fetal growth restriction
newborn death: neonatal death | premature delivery: preterm birth, preterm delivery | twin pregnancy: twins
transverse lie: transverse presentation | prenatal: antenatal | visit: consultation | rhd: rh, rhesus | genitalia: genital
passive smoker: second hand smoke, secondhand smoke, passive smoking | ex smoker: former smoker, quit smoking, quit tobacco
tobacco user: tobacco use, uses tobacco | current drinker of alcohol: alcohol use, drinks alcohol, alcohol consumption
drug: medication, medicine | misuses drugs: drug use, substance use, drug abuse, substance abuse, drug misuse
domestic violence: intimate partner violence, ipv | sexual aggression: sexual violence, sexual assault
unknown: don t know, dont know, do not know, does not know, not known | not done: not conducted, not performed
requested: ordered | referral: referred | counseling: counsel, advice | assessment: enquiry, inquiry, evaluation
forename: first name, given name | surname: last name, family name | employed: employment
anticonvulsant: anticonvulsive, antiepileptic | hypotensive agent: antihypertensive | therapy: treatment | treatment: therapy
pre exposure prophylaxis: prep | antiretroviral therapy: art | antiretroviral: arv | motor vehicle: road
cervix: cervical | uterus: uterine, womb | papanicolaou: pap | measurement: level | platelets: platelet count
leukocytes: white blood cell count, wbc count | female pelvic inflammatory disease: pelvic inflammatory disease
`;

export const CLINICAL = {
  glossary: (GLOSSARY + SYNONYMS)
    .trim()
    .split(/\n+| \| /)
    .map((line) => {
      const [term = '', others = ''] = line.split(': ');
      return { term, others: list(others) };
    }),
  /** Letters of a word, as from>to, so that British, American and Latin spellings meet. `from` is a regular expression. */
  spellings:
    list(`ies$>y, (ss|x|ch|sh)es$>$1, (?<=..[^siu])s$>, œ>e, [ao]e(?=.)>e, (?<=..)our(?=$|ed$|al$)>or, (?<=..[tb])re$>er,
    (?<=...)is(?=e$|ed$|ing$|ation)>iz, ph>f, y>i, k>c, ([a-z])(?<!\\1\\1)\\1(?!\\1)>$1`),
  /** The endings that related words differ by, as they are after `spellings`. */
  endings: list(`(?<=.{4}al)i$>, (?<=.{4})(ing|ed|ion|ive|ic|ia|al|a|e)$>, (?<=.{3}[ae]n)(ci|c|t)$>`),
  /** Words that say nothing of the concept. */
  fillers:
    list(`the, of, in, on, at, to, for, by, from, and, or, with, an, is, are, was, as; di, pada, yang, dan, atau, dengan;
    de, del, la, el, en, con; da, do, em, com; du, des, le, les, et, au; ya, wa, za, cha, kwa`),
  /** A query or a name may have these, and means nearly the same without them. */
  asides: list(`other, specify, unspecified, eg, etc, such, during, very, more, than, it, this, who, were, been, about,
    medical, clinical, finding, disorder, symptom, procedure, structure`),
  /** CVX leaves out the first, which every query has, and adds the second to the code for any product. */
  cvx: { implied: 'vaccine', anyProduct: list('unspecified formulation, unspecified') },
  /** How a form words a question around its concept. */
  questions: {
    /** They change nothing before the concept, or on either side of it. */
    before: list(`does, has, have, any, a, there, she, he, you, your, her, his, enter, record, select, which, what,
      whether, if, suffer, suffering, having, experiencing, diagnosed; apakah, ada, adakah, mengalami, menderita, berapa;
      tiene, presenta, hay; tem, apresenta, há; est, ce, que, il, elle, présente; je, ana, una`),
    around:
      list(`patient, client, woman, current, currently, today, now, present, measured, measurement, value, reading,
      result, yes, yn; pasien, saat, ini, sekarang, hasil, pengukuran, nilai, tubuh; paciente, actual, hoy; atual, hoje;
      patiente, actuel, actuelle; mgonjwa, leo, sasa`),
    /** With a date or a yes, these say that something was carried out. */
    done: list(`given, received, administered, done, performed, conducted, provided, dose; diberikan, diberi, pemberian, dilakukan, dosis;
      aplicada, realizado; administré`),
    /** A yes to a test's result does not say that it was done, nor a no that it was not. */
    result: list('result, results; hasil; resultado; résultat; matokeo'),
    date: list('date; tanggal, tgl; fecha; data; tarehe'),
    vaccine: list('vaccin*, immuniz*, immunis*, vax; vaksin*, imunisasi; vacun*; vacin*, imuniza*; chanjo'),
    /** A question with these, and no other words, asks what the patient has. */
    complaints:
      list(`symptom*, sign, signs, danger, complaint*, complication*, condition*, problem*, diagnos*, illness*,
      disease*, following, all, that, apply, presenting, main; keluhan, gejala, tanda, bahaya, komplikasi, penyakit;
      síntoma*, signo*, peligro, alarma, enfermedad*; sintoma*, sinais, perigo, queixa*; symptôme*, signe*, plainte*; dalili`),
    /** Near one of these, a concept is talked about and not found. */
    hedges:
      list(`hx, fh, fhx, pmh, prev, risk*, suspect*, possible, counsel*, advi*, educat*, know*, aware*, plan, planned,
      refer*, screen*, contact, exposure, goal, target; risiko, resiko, suspek, konseling, edukasi, rencana, rujuk*; riesgo*,
      sospech*, consejer*; risco*, suspeit*; risque*, conseil*; hatari, ushauri`),
    /** The names of SNOMED CT's observables for which Patient has an element. */
    ofPatient: list('date of birth, date of death, sex, gender, marital status, patient, language'),
    or: list('or; atau; o; ou; au'),
  },
};
