(** The syntax of claims, and the formulas that hold where a claim is true or false.

    A theorem states its claim in Coq's own notation, and Coq checks by computation that this is the
    [meaning] of the syntax. So a reader need not trust this file. *)
From ExactMarket Require Export Claims Facts.

Inductive quantity :=
| ThePrice (item : string)
| TheShare (agent item : string)
| TheUtility (agent : string)
| TheWelfare
| TheParameter (k : nat).

Inductive phrase :=
| Number (z : Z)
| Quantity (q : quantity)
| Opposite (a : phrase)
| Plus (a b : phrase)
| Minus (a b : phrase)
| Times (a b : phrase)
| Quotient (a b : phrase)
| Power (a : phrase) (n : nat).

Inductive comparator := IsLess | IsAtMost | IsEqual | IsUnequal | IsAtLeast | IsGreater.

Inductive sentence :=
| Yes
| No
| Compare (c : comparator) (a b : phrase)
| Not (a : sentence)
| And (a b : sentence)
| Or (a b : sentence)
| Implies (a b : sentence).

(** All that a phrase divides by, inner ones first, except for numbers that are not 0. *)
Fixpoint divisors (t : phrase) : list phrase :=
  match t with
  | Number _ | Quantity _ => []
  | Opposite a | Power a _ | Quotient a (Number (Zpos _)) => divisors a
  | Plus a b | Minus a b | Times a b => divisors a ++ divisors b
  | Quotient a b => divisors a ++ divisors b ++ [b]
  end.

Definition compares (c : comparator) (x y : R) : Prop :=
  match c with
  | IsLess => x < y | IsAtMost => x <= y | IsEqual => x = y
  | IsUnequal => x <> y | IsAtLeast => x >= y | IsGreater => x > y
  end.

Section Meaning.
  Variable amount : quantity -> R.

  Fixpoint worth (t : phrase) : R :=
    match t with
    | Number z => IZR z
    | Quantity q => amount q
    | Opposite a => - worth a
    | Plus a b => worth a + worth b
    | Minus a b => worth a - worth b
    | Times a b => worth a * worth b
    | Quotient a b => worth a / worth b
    | Power a n => worth a ^ n
    end.

  (** A comparison is false where one of its divisors is 0. *)
  Fixpoint says (a : sentence) : Prop :=
    match a with
    | Yes => True
    | No => False
    | Compare c a b =>
        fold_right (fun d rest => worth d <> 0 /\ rest) (compares c (worth a) (worth b))
                   (divisors (Minus a b))
    | Not a => ~ says a
    | And a b => says a /\ says b
    | Or a b => says a \/ says b
    | Implies a b => says a -> says b
    end.
End Meaning.

Definition meaning (parameters : list R) (a : sentence) : assertion :=
  fun price share utility welfare =>
    says (fun q => match q with
                   | ThePrice j => price j | TheShare i j => share i j | TheUtility i => utility i
                   | TheWelfare => welfare | TheParameter k => nth k parameters 0
                   end) a.

(** * Multiplied out *)

Definition poly_opp (P : polynomial) := poly_scale P (-1).
Definition poly_one : polynomial := EnvRing.Pc 1%bigZ.

(** A polynomial above, and one below. *)
Definition quotient : Type := polynomial * polynomial.

Definition quotient_add (f g : quotient) : quotient :=
  (poly_add (poly_mul (fst f) (snd g)) (poly_mul (fst g) (snd f)), poly_mul (snd f) (snd g)).
Definition quotient_mul (f g : quotient) : quotient :=
  (poly_mul (fst f) (fst g), poly_mul (snd f) (snd g)).
Definition quotient_opp (f : quotient) : quotient := (poly_opp (fst f), snd f).

Definition opposite (c : comparator) :=
  match c with
  | IsLess => IsAtLeast | IsAtMost => IsGreater | IsEqual => IsUnequal
  | IsUnequal => IsEqual | IsAtLeast => IsLess | IsGreater => IsAtMost
  end.

Definition against_zero (c : comparator) (P : polynomial) : formula :=
  match c with
  | IsLess => atom Above (poly_opp P) | IsAtMost => atom AtLeast (poly_opp P)
  | IsEqual => atom Equal P | IsUnequal => either (atom Above P) (atom Above (poly_opp P))
  | IsAtLeast => atom AtLeast P | IsGreater => atom Above P
  end.

Definition compared (c : comparator) (f : quotient) : formula :=
  match c with
  | IsEqual | IsUnequal => against_zero c (fst f)
  | _ => either (both (atom Above (snd f)) (against_zero c (fst f)))
                (both (atom Above (poly_opp (snd f))) (against_zero c (poly_opp (fst f))))
  end.

Section Formulas.
  Variable written : quantity -> expr.

  Fixpoint as_quotient (t : phrase) : quotient :=
    match t with
    | Number z => (EnvRing.Pc (BigZ.of_Z z), poly_one)
    | Quantity q => let f := expand_plainly (written q) in (numerator f, EnvRing.Pc (denominator f))
    | Opposite a => quotient_opp (as_quotient a)
    | Plus a b => quotient_add (as_quotient a) (as_quotient b)
    | Minus a b => quotient_add (as_quotient a) (quotient_opp (as_quotient b))
    | Times a b => quotient_mul (as_quotient a) (as_quotient b)
    | Quotient a b => let (above, below) :=
        as_quotient b in quotient_mul (as_quotient a) (below, above)
    | Power a n => Nat.iter n (quotient_mul (as_quotient a)) (poly_one, poly_one)
    end.

  (** A formula that holds where the sentence has this truth value. *)
  Fixpoint wherever (truth : bool) (a : sentence) : formula :=
    match a with
    | Yes => if truth then Truth else Falsity
    | No => if truth then Falsity else Truth
    | Compare c a b =>
        let divisor d := against_zero (if truth then IsUnequal else IsEqual)
          (fst (as_quotient d)) in
        fold_right (fun d => (if truth then both else either) (divisor d))
                   (compared (if truth then c else opposite c) (as_quotient (Minus a b)))
                   (divisors (Minus a b))
    | Not a => wherever (negb truth) a
    | And a b => (if truth then both else either) (wherever truth a) (wherever truth b)
    | Or a b => (if truth then either else both) (wherever truth a) (wherever truth b)
    | Implies a b => (if truth then either else both) (wherever (negb truth) a) (wherever truth b)
    end.

  Variables (point : N -> R) (amount : quantity -> R).
  Hypothesis Written : forall q, eval point (written q) = amount q.
  Notation value := (poly_value point).
  Notation worth := (worth amount).

  Lemma value_opp P : value (poly_opp P) = - value P.
  Proof. unfold poly_opp. rewrite value_scale. change (real (-1)) with (-1). ring. Qed.

  Definition is_quotient (f : quotient) (x : R) :=
    value (snd f) <> 0 /\ value (fst f) = x * value (snd f).

  Lemma mul_is_quotient f g x y :
    is_quotient f x -> is_quotient g y -> is_quotient (quotient_mul f g) (x * y).
  Proof.
    intros [? First] [? Second]. split; cbn [quotient_mul fst snd]; rewrite !value_mul;
      [auto with real|rewrite First, Second; ring].
  Qed.

  Lemma add_is_quotient f g x y :
    is_quotient f x -> is_quotient g y -> is_quotient (quotient_add f g) (x + y).
  Proof.
    intros [? First] [? Second]. split; cbn [quotient_add fst snd]; rewrite ?value_add, !value_mul;
      [auto with real|rewrite First, Second; ring].
  Qed.

  Lemma opp_is_quotient f x : is_quotient f x -> is_quotient (quotient_opp f) (- x).
  Proof.
    intros [? Above]. split; cbn [quotient_opp fst snd]; [easy|rewrite value_opp, Above; ring].
  Qed.

  Let defined t := Forall (fun d => worth d <> 0) (divisors t).

  Lemma defined_quotient a b : defined (Quotient a b) <-> defined a /\ defined b /\ worth b <> 0.
  Proof.
    assert (Usual : Forall (fun d => worth d <> 0) (divisors a ++ divisors b ++ [b])
                    <-> defined a /\ defined b /\ worth b <> 0).
    { unfold defined. rewrite !Forall_app, Forall_cons_iff. intuition. }
    destruct b as [[]| | | | | | |]; try exact Usual.
    split; [|easy]. repeat split; [easy|constructor|now apply not_0_IZR].
  Qed.

  Lemma defined_pair a b :
    Forall (fun d => worth d <> 0) (divisors a ++ divisors b) <-> defined a /\ defined b.
  Proof. apply Forall_app. Qed.

  Lemma as_quotient_sound t : defined t -> is_quotient (as_quotient t) (worth t).
  Proof.
    assert (Whole : forall z, is_quotient (EnvRing.Pc z, poly_one) (real z)).
    { intros z. change (1 <> 0 /\ real z = real z * 1). lra. }
    induction t as [z|q|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|a IHa b IHb|a IH n];
      cbn [as_quotient Language.worth].
    - intros _. rewrite <- (BigZ.spec_of_Z z) at 2. apply Whole.
    - intros _. rewrite <- Written. destruct (expand_plainly_sound point (written q)) as [Below ?].
      split; [exact (Rgt_not_eq _ _ Below)|assumption].
    - auto using opp_is_quotient.
    - intros []%defined_pair. auto using add_is_quotient.
    - intros []%defined_pair. apply add_is_quotient; auto using opp_is_quotient.
    - intros []%defined_pair. auto using mul_is_quotient.
    - intros (? & [Below Above]%IHb & ?)%defined_quotient. destruct (as_quotient b).
      apply mul_is_quotient; auto.
      split; cbn [fst snd] in *; rewrite Above; [auto with real|now field].
    - intros Base%IH. induction n; [apply (Whole 1%bigZ)|now apply mul_is_quotient].
  Qed.

  (** Either nothing is divided by 0, or the polynomial above some divisor is 0. *)
  Lemma defined_or_not t :
    defined t /\ Forall (fun d => value (fst (as_quotient d)) <> 0) (divisors t) \/
    ~ defined t /\ Exists (fun d => value (fst (as_quotient d)) = 0) (divisors t).
  Proof.
    induction t as [z|q|a IH|a IHa b IHb|a IHa b IHb|a IHa b IHb|a IHa b IHb|a IH n]; auto.
    1-2: left; split; constructor.
    1-3: unfold defined in *; cbn [divisors]; rewrite !Forall_app, Exists_app; tauto.
    assert (Usual : let all := (divisors a ++ divisors b ++ [b])%list in
      defined (Quotient a b) /\ Forall (fun d => value (fst (as_quotient d)) <> 0) all \/
      ~ defined (Quotient a b) /\ Exists (fun d => value (fst (as_quotient d)) = 0) all).
    { cbv zeta. rewrite defined_quotient, !Forall_app, !Exists_app, Forall_cons_iff, Exists_cons.
      destruct IHa as [[]|], IHb as [[Inner ?]|]; try tauto.
      destruct (as_quotient_sound b Inner) as [? ->].
      destruct (Req_dec (worth b) 0) as [->|]; [rewrite Rmult_0_l; tauto|].
      left. repeat split; auto with real. }
    destruct b as [[]| | | | | | |]; try exact Usual. exact IHa.
  Qed.

  Lemma against_zero_iff c P : meets point (against_zero c P) <-> compares c (value P) 0.
  Proof.
    destruct c; cbn [against_zero]; rewrite ?meets_either, !meets_atom, ?value_opp; simpl; lra.
  Qed.

  Lemma compared_sound c f x y :
    is_quotient f (x - y) -> compares c x y -> meets point (compared c f).
  Proof.
    intros [Below Above]. destruct c; cbn [compared];
      rewrite ?meets_either, ?meets_both, !against_zero_iff, ?meets_atom, ?value_opp, Above;
      cbn [compares relates]; intros;
        try (destruct (Rlt_dec 0 (value (snd f))); [left|right]; split; nra); nra.
  Qed.

  (** This also shows that a sentence is true or false, with no excluded middle. *)
  Theorem wherever_sound a :
    says amount a /\ meets point (wherever true a) \/ ~ says amount a /\
      meets point (wherever false a).
  Proof.
    induction a as [| |c a b| | | |]; cbn [says wherever negb]; rewrite ?meets_both, ?meets_either;
      try (simpl; tauto).
    set (t := Minus a b).
    assert (Says : forall P, fold_right (fun d rest => worth d <> 0 /\ rest) P (divisors t) <->
      defined t /\ P).
    { intros P. unfold defined.
      induction (divisors t); simpl; rewrite ?Forall_cons_iff; intuition. }
    assert (All : forall each last l,
      meets point (fold_right (fun d : phrase => both (each d)) last l)
                    <-> Forall (fun d => meets point (each d)) l /\ meets point last).
    { induction l; simpl; rewrite ?meets_both, ?Forall_cons_iff; intuition. }
    assert (Any : forall each last l,
      meets point (fold_right (fun d : phrase => either (each d)) last l)
                    <-> Exists (fun d => meets point (each d)) l \/ meets point last).
    { induction l; simpl; rewrite ?meets_either, ?Exists_cons, ?Exists_nil; tauto. }
    rewrite Says, All, Any. destruct (defined_or_not t) as [[Defined Nonzero]|[? Zero]].
    - pose proof (fun c => compared_sound c _ _ _ (as_quotient_sound t Defined)) as Compared.
      assert (compares c (worth a) (worth b) \/
              ~ compares c (worth a) (worth b) /\ compares (opposite c) (worth a) (worth b))
        as [|[]] by (destruct c; simpl; lra); [left|right]; repeat split; auto; try tauto.
      revert Nonzero. apply Forall_impl. intros d. apply (against_zero_iff IsUnequal).
    - right. split; [tauto|left]. revert Zero. apply Exists_impl. intros d.
      apply (against_zero_iff IsEqual).
  Qed.
End Formulas.
